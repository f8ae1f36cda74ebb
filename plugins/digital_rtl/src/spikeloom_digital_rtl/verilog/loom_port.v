// Takes the host's commands, and holds each for the rest of the chip.
//
//   bits 79-76 operation, 75-72 memory, 71-56 core, 55-32 address, 31-0 data
//
// A word of more than 32 bits comes highest part first: STAGE carries each part but the last.
module loom_port #(
    parameter WORD_BITS = 482,
    parameter CLEAR_BITS = 16
) (
    input wire clk,
    input wire rst,
    input wire command_valid,
    output wire command_ready,
    input wire [79:0] command,
    input wire ticking,

    output wire write,
    output wire read,
    output wire send,
    output wire tick,
    output wire clear,
    output reg [3:0] memory,
    output reg [15:0] core,
    output reg [23:0] address,
    output reg [WORD_BITS-1:0] word,
    output reg [2:0] part
);
  localparam [3:0] STAGE = 0, WRITE = 1, READ = 2, SEND = 3, TICK = 4, CLEAR = 5;

  reg [3:0] operation;
  assign command_ready = !rst && operation == STAGE && !ticking;
  assign write = operation == WRITE;
  assign read = operation == READ;
  assign send = operation == SEND;
  assign tick = operation == TICK;
  assign clear = operation == CLEAR;

  always @(posedge clk)
    if (rst) begin
      operation <= STAGE;
      word <= 0;
    end else if (command_valid && command_ready) begin
      {operation, memory, core, address} <= command[79:32];
      word <= {word[WORD_BITS-33:0], command[31:0]};
      part <= command[2:0];
      if (command[79:76] == CLEAR) begin
        address <= 24'd0;
        word <= 0;
      end
    end else if (clear && !(&address[CLEAR_BITS-1:0])) address <= address + 24'd1;
    else if (operation != STAGE) begin
      operation <= STAGE;
      word <= 0;
    end
endmodule
