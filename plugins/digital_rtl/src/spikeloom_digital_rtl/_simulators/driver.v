// Joins the chip's port to standard input and output, a command or a reply to a line.
// The operation F is the driver's own: it prints a dot once all earlier commands are done.
module driver (
    input wire clk
);
  parameter NEURON_BITS = 8;
  localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;

  reg rst = 1'b1, valid = 1'b0;
  reg [2:0] settling = 3'd0;
  reg [79:0] command, line;
  wire ready, reply_valid, spike_valid;
  wire [31:0] reply;
  wire [15:0] spike_core;
  wire [NEURON_BITS-1:0] spike_neuron;

  loom_chip chip (
      .clk(clk),
      .rst(rst),
      .command_valid(valid),
      .command_ready(ready),
      .command(command),
      .reply_valid(reply_valid),
      .reply(reply),
      .spike_valid(spike_valid),
      .spike_core(spike_core),
      .spike_neuron(spike_neuron)
  );

  integer scanned;
  always @(posedge clk) begin
    rst <= 1'b0;
    if (!rst && reply_valid) $display("%h", reply);
    if (!rst && spike_valid) $display("%h", {spike_core, {(16 - NEURON_BITS) {1'b0}}, spike_neuron});
    if (settling != 3'd0) begin
      if (ready) settling <= settling - 3'd1;
      if (ready && settling == 3'd1) begin
        $display(".");
        $fflush(STDOUT);
      end
    end else if (!rst && (ready || !valid)) begin
      scanned = $fscanf(STDIN, "%h", line);
      if (scanned != 1) $finish;
      command <= line;
      valid <= line[79:76] != 4'hf;
      if (line[79:76] == 4'hf) settling <= 3'd4;
    end
  end
endmodule
