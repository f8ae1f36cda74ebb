// The multiplier, the piecewise-linear range map and the exponential table, as one pipeline that
// recall and learning share. Counting from the cycle of `issue`:
//
//   after 4   product = a * b
//   after 6   level = product / 2^(BITS/2) + offset, held between two bounds; 16 fraction bits
//   after 8   power = 2^(level - 1), rounded down
//
// The bounds are `low` and `high` if `mapped`, and otherwise those of the table.
module loom_datapath #(
    parameter BITS = 16
) (
    input wire clk,
    input wire rst,
    input wire issue,
    input wire [BITS+15:0] a,
    input wire [23:0] b,
    input wire [31:0] offset,
    input wire mapped,
    input wire [21:0] low,  // The bounds are not pipelined: hold them until `level` is out.
    input wire [21:0] high,
    output wire [BITS+39:0] product,
    output reg [21:0] level,
    output reg [BITS+23:0] power
);
  localparam FRACTION = BITS / 2, LINE_BITS = BITS + 41 - FRACTION;
  localparam [31:0] HIGHEST = (BITS + 24) << 16;

  // 2^x in the middle of each 256th of an octave, without its leading 1.
  function [14:0] mantissa_at(input integer index);
    /* verilator lint_off UNUSEDSIGNAL */
    integer value;
    /* verilator lint_on UNUSEDSIGNAL */
    begin
      value = $rtoi(32768.0 * $pow(2.0, (index + 0.5) / 256.0) + 0.5);
      mantissa_at = value[14:0];
    end
  endfunction

  reg [14:0] mantissas[0:255];
  integer i;
  initial for (i = 0; i < 256; i = i + 1) mantissas[i] = mantissa_at(i);

  // The pipeline moves only while it holds something.
  reg [6:0] filled;
  wire moving = issue || filled != 7'd0;

  loom_multiplier #(
      .A_BITS(BITS + 16),
      .B_BITS(24)
  ) multiplier (
      .clk(clk),
      .enable(moving),
      .a(a),
      .b(b),
      .product(product)
  );

  reg [4*32-1:0] offsets;
  reg [4:0] maps;
  reg [LINE_BITS-1:0] line;
  reg [14:0] mantissa;
  reg [5:0] octave;

  wire [31:0] late_offset = offsets[4*32-1-:32];
  wire [21:0] least = maps[4] ? low : 22'd0;
  wire [21:0] most = maps[4] ? high : HIGHEST[21:0];
  wire [BITS+39:0] shifted = {{(BITS + 24) {1'b0}}, 1'b1, mantissa} << octave;
  wire unused = &{1'b0, shifted[15:0]};

  always @(posedge clk)
    if (rst) filled <= 7'd0;
    else if (moving) begin
      filled <= {filled[5:0], issue};
      offsets <= {offsets[3*32-1:0], offset};
      maps <= {maps[3:0], mapped};

      line <= {product[BITS+39], product[BITS+39:FRACTION]}
          + {{(LINE_BITS - 32) {late_offset[31]}}, late_offset};

      if (line[LINE_BITS-1]) level <= least;
      else if (line[LINE_BITS-2:22] != 0 || line[21:0] > most) level <= most;
      else level <= line[21:0] < least ? least : line[21:0];

      mantissa <= mantissas[level[15:8]];
      octave <= level[21:16];

      power <= shifted[BITS+39:16];
    end
endmodule
