// Clocks the driver under Icarus.
module clock;
  reg clk = 1'b0;
  always #1 clk = !clk;
  driver driver (.clk(clk));
endmodule
