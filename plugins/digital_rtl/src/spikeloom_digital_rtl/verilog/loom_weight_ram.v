// The synapses' status memory: two reads and one write, so that recall and learning can overlap.
module loom_weight_ram #(
    parameter WIDTH = 17,
    parameter ADDRESS_BITS = 16
) (
    input wire clk,
    input wire write,
    input wire [ADDRESS_BITS-1:0] write_address,
    input wire [WIDTH-1:0] write_data,
    input wire recall,
    input wire [ADDRESS_BITS-1:0] recall_address,
    output reg [WIDTH-1:0] recall_data,
    input wire learn,
    input wire [ADDRESS_BITS-1:0] learn_address,
    output reg [WIDTH-1:0] learn_data
);
  // No word is read in the cycle that writes it.
  (* no_rw_check *) reg [WIDTH-1:0] words[0:(1<<ADDRESS_BITS)-1];

  always @(posedge clk) begin
    if (write) words[write_address] <= write_data;
    if (recall) recall_data <= words[recall_address];
    if (learn) learn_data <= words[learn_address];
  end

`ifndef SYNTHESIS
  // Spares a simulation the command CLEAR.
  integer i;
  initial for (i = 0; i < (1 << ADDRESS_BITS); i = i + 1) words[i] = {WIDTH{1'b0}};
`endif
endmodule
