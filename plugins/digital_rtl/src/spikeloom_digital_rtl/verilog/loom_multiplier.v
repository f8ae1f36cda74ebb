// The core's one multiplier. It is signed, takes new operands in every cycle, and has four stages:
// the operands, the products of their halves, the sums of pairs of those, and the product.
module loom_multiplier #(
    parameter A_BITS = 32,
    parameter B_BITS = 24
) (
    input wire clk,
    input wire enable,
    input wire [A_BITS-1:0] a,
    input wire [B_BITS-1:0] b,
    output reg [A_BITS+B_BITS-1:0] product
);
  localparam A_HALF = A_BITS / 2, B_HALF = B_BITS / 2;

  reg signed [A_HALF-1:0] a_high;
  reg signed [B_HALF-1:0] b_high;
  reg [A_HALF-1:0] a_low;
  reg [B_HALF-1:0] b_low;
  reg signed [A_HALF+B_HALF-1:0] high_high, high_low, low_high;
  reg [A_HALF+B_HALF-1:0] low_low;
  reg [A_BITS+B_HALF-1:0] by_high, by_low;

  always @(posedge clk)
    if (enable) begin
      {a_high, a_low} <= a;
      {b_high, b_low} <= b;

      high_high <= a_high * b_high;
      high_low <= a_high * $signed({1'b0, b_low});
      low_high <= $signed({1'b0, a_low}) * b_high;
      low_low <= a_low * b_low;

      by_high <= {high_high, {A_HALF{1'b0}}} + {{A_HALF{low_high[A_HALF+B_HALF-1]}}, low_high};
      by_low <= {high_low, {A_HALF{1'b0}}} + {{A_HALF{1'b0}}, low_low};

      product <= {by_high, {B_HALF{1'b0}}} + {{B_HALF{by_low[A_BITS+B_HALF-1]}}, by_low};
    end
endmodule
