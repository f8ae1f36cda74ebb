// Turns 32 random bits into a number with 16 fraction bits, a cycle after `enable`.
// It is U, uniform from 0 to 1, or else -log2 U. The whole part of that is geometric, so it is a
// count of leading zeros. The fraction is independent of it, and comes from a table.
module loom_draw (
    input wire clk,
    input wire enable,
    input wire exponential,
    input wire [31:0] random,
    output wire [20:0] number
);
  function [15:0] quantile(input integer index);
    /* verilator lint_off UNUSEDSIGNAL */
    integer value;
    /* verilator lint_on UNUSEDSIGNAL */
    begin
      value = $rtoi(65536.0 * $ln(2048.0 / (2048 - index)) / $ln(2.0));
      quantile = value[15:0];
    end
  endfunction

  function [4:0] leading_zeros(input [15:0] bits);
    integer place;
    begin
      leading_zeros = 5'd16;
      for (place = 0; place < 16; place = place + 1)
        if (bits[place]) leading_zeros = 5'd15 - place[4:0];
    end
  endfunction

  reg [15:0] quantiles[0:1023];
  integer i;
  initial for (i = 0; i < 1024; i = i + 1) quantiles[i] = quantile(i);

  reg [ 4:0] whole;
  reg [15:0] fraction;
  always @(posedge clk)
    if (enable) begin
      whole <= leading_zeros(random[31:16]);
      fraction <= quantiles[random[15:6]];
    end

  // The last six bits fill the gaps between the table's entries.
  assign number = exponential ? {whole, fraction} + {15'd0, random[5:0]} : {5'd0, random[31:16]};
endmodule
