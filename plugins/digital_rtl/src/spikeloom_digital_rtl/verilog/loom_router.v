// Carries the cores' messages over one bus, the lowest core's first.
//
// A message names a run of entries in the table of routes, and each entry is a packet's core and
// destination. A message takes two cycles, and one more for each entry.
module loom_router #(
    parameter CORES = 1,
    parameter SUM_BITS = 32,
    parameter NEURON_BITS = 8,
    parameter ROUTE_BITS = 9
) (
    input wire clk,
    input wire rst,
    input wire write,
    input wire [ROUTE_BITS-1:0] write_address,
    input wire [39:0] write_data,

    // A packet from the host, between ticks.
    input wire send,
    input wire [39:0] sent_route,
    input wire [SUM_BITS-1:0] sent_amount,

    input wire start,
    output wire busy,
    input wire [CORES-1:0] waiting,
    output wire pop,
    output wire [15:0] popped_core,
    output reg [15:0] sender,
    input wire [NEURON_BITS+2*ROUTE_BITS+SUM_BITS-1:0] message,  // That of the core `sender`.

    output reg announce,
    output reg [15:0] announced_core,
    output reg [NEURON_BITS-1:0] announced_neuron,

    output reg deliver,
    output reg [39:0] route,
    output reg [SUM_BITS-1:0] amount
);
  localparam [1:0] IDLE = 0, CHOOSE = 1, OPEN = 2, FORWARD = 3;

  function [15:0] lowest(input [CORES-1:0] cores);
    integer core;
    begin
      lowest = 16'd0;
      for (core = CORES - 1; core >= 0; core = core - 1) if (cores[core]) lowest = core[15:0];
    end
  endfunction

  wire [NEURON_BITS-1:0] neuron;
  wire [ROUTE_BITS-1:0] route_count, first_route;
  wire [SUM_BITS-1:0] sum;
  assign {neuron, route_count, first_route, sum} = message;

  reg [1:0] state;
  reg [ROUTE_BITS-1:0] next, left;
  reg looked_up;
  wire [39:0] entry;

  assign busy = state != IDLE;
  assign pop = state == CHOOSE && waiting != 0;
  assign popped_core = lowest(waiting);

  loom_ram #(
      .WIDTH(40),
      .ADDRESS_BITS(ROUTE_BITS)
  ) routes (
      .clk(clk),
      .write(write),
      .write_address(write_address),
      .write_data(write_data),
      .read(state == FORWARD),
      .read_address(next),
      .read_data(entry)
  );

  always @(posedge clk)
    if (rst) begin
      state <= IDLE;
      {announce, looked_up, deliver} <= 3'd0;
    end else if (start || busy || send || looked_up || deliver) begin
      announce <= state == OPEN;
      looked_up <= state == FORWARD;
      deliver <= send || looked_up;
      if (send) {route, amount} <= {sent_route, sent_amount};
      else if (looked_up) route <= entry;
      case (state)
        IDLE: if (start) state <= CHOOSE;
        CHOOSE: begin
          sender <= popped_core;
          state  <= pop ? OPEN : IDLE;
        end
        OPEN: begin
          {announced_core, announced_neuron} <= {sender, neuron};
          {next, left, amount} <= {first_route, route_count, sum};
          state <= route_count == 0 ? CHOOSE : FORWARD;
        end
        FORWARD: begin
          next <= next + 1'b1;
          left <= left - 1'b1;
          if (left == 1) state <= CHOOSE;
        end
      endcase
    end
endmodule
