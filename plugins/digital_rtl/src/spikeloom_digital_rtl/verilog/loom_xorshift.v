// One step of Marsaglia's 32-bit xorshift generator, whose state must not be 0.
// It stands in for an analog source of noise, so that a seed repeats a run.
module loom_xorshift (
    input  wire [31:0] state,
    output wire [31:0] next
);
  wire [31:0] first = state ^ (state << 13);
  wire [31:0] second = first ^ (first >> 17);
  assign next = second ^ (second << 5);
endmodule
