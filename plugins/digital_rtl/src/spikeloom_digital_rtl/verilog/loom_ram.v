// A memory with one read and one write. What was read is held until the next read.
module loom_ram #(
    parameter WIDTH = 8,
    parameter ADDRESS_BITS = 8
) (
    input wire clk,
    input wire write,
    input wire [ADDRESS_BITS-1:0] write_address,
    input wire [WIDTH-1:0] write_data,
    input wire read,
    input wire [ADDRESS_BITS-1:0] read_address,
    output reg [WIDTH-1:0] read_data
);
  // No word is read in the cycle that writes it.
  (* no_rw_check *) reg [WIDTH-1:0] words[0:(1<<ADDRESS_BITS)-1];

  always @(posedge clk) begin
    if (write) words[write_address] <= write_data;
    if (read) read_data <= words[read_address];
  end

`ifndef SYNTHESIS
  // Spares a simulation the command CLEAR.
  integer i;
  initial for (i = 0; i < (1 << ADDRESS_BITS); i = i + 1) words[i] = {WIDTH{1'b0}};
`endif
endmodule
