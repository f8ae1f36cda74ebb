// Loads the memory images through the chip's port, plays stimulus.hex, and compares every spike,
// every neuron's status, every weight and the counters with the files expected_*.hex.
// It ends with one line that begins with the verdict. With +waves it also writes waves.vcd.
`ifndef SYNTHESIS
module testbench;
  parameter BITS = 16;
  parameter CORES = 1;
  parameter NEURON_BITS = 8;
  parameter TICKS = 0;

  localparam [3:0] STAGE = 0, WRITE = 1, READ = 2, SEND = 3, TICK = 4;
  localparam [3:0] REGISTERS = 0, CONFIGURATION = 1, STATUS = 2, WEIGHTS = 3, ROUTES = 4;
  localparam [3:0] COUNTERS = 5;
  localparam WORD = 704, SHOWN = 10;
  localparam [63:0] NO_MORE = ~64'd0;

  reg clk = 1'b0, rst = 1'b1, valid = 1'b0;
  reg [79:0] command = 80'd0;
  wire ready, reply_valid, spike_valid;
  wire [31:0] reply;
  wire [15:0] spike_core;
  wire [NEURON_BITS-1:0] spike_neuron;

  always #5 clk <= !clk;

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

  integer errors = 0, spikes = 0, tick = 0;
  integer stimulus, expected_spikes, expected_counters, scanned, core;
  reg [WORD-1:0] due, place_due;

  // Inputs change and outputs are sampled on falling edges, away from the chip's own.
  task give(input [3:0] operation, input [3:0] memory, input [39:0] place, input [31:0] data);
    begin
      command = {operation, memory, place, data};
      valid   = 1'b1;
      while (!ready) @(negedge clk);
      @(negedge clk) valid = 1'b0;
    end
  endtask

  task open(input [8*24-1:0] name, output integer file);
    begin
      file = $fopen(name, "r");
      if (file == 0) begin
        $display("FAIL: cannot open %0s. Run the bench in its own folder.", name);
        $finish;
      end
    end
  endtask

  // A number that is missing or cannot be read becomes all ones, which no check expects.
  task next(input integer file, output [WORD-1:0] number);
    begin
      scanned = $fscanf(file, "%h", number);
      if (scanned != 1) number = ~{WORD{1'b0}};
    end
  endtask

  task require_end(input integer file);
    reg [WORD-1:0] extra;
    begin
      next(file, extra);
      if (scanned == 1 || !$feof(file)) begin
        errors = errors + 1;
        $display("A file of expected values has more than the chip gave.");
      end
      $fclose(file);
    end
  endtask

  task load(input [8*24-1:0] name, input [3:0] memory);
    integer file, part, parts;
    reg [WORD-1:0] place, word;
    begin
      open(name, file);
      next(file, place);
      while (scanned == 1) begin
        next(file, word);
        parts = 1;
        while (word >> (32 * parts) != 0) parts = parts + 1;
        for (part = parts - 1; part >= 0; part = part - 1)
          give(part == 0 ? WRITE : STAGE, memory, place[39:0], word[32*part+:32]);
        next(file, place);
      end
      $fclose(file);
    end
  endtask

  task check(input [3:0] memory, input [39:0] place, input integer bits, input integer file);
    integer part;
    reg [WORD-1:0] word, expected;
    begin
      word = 0;
      for (part = 0; 32 * part < bits; part = part + 1) begin
        give(READ, memory, place, part);
        while (!reply_valid) @(negedge clk);
        word[32*part+:32] = reply;
      end
      next(file, expected);
      if (word !== expected) begin
        errors = errors + 1;
        if (errors <= SHOWN)
          $display("Memory %0d of core %0d holds %0h at %0d, not %0h.",
                   memory, place[39:24], word, place[23:0], expected);
      end
    end
  endtask

  // Reads back each word that the image wrote.
  task check_all(input [8*24-1:0] image_name, input [8*24-1:0] expected_name, input [3:0] memory,
                 input integer bits);
    integer image, expected;
    reg [WORD-1:0] place;
    begin
      open(image_name, image);
      open(expected_name, expected);
      next(image, place);
      while (scanned == 1) begin
        check(memory, place[39:0], bits, expected);
        next(image, place);  // The word that was written.
        next(image, place);
      end
      $fclose(image);
      require_end(expected);
    end
  endtask

  task check_spike(input [63:0] spike);
    reg [WORD-1:0] expected;
    begin
      next(expected_spikes, expected);
      if (scanned != 1 || expected !== {{(WORD - 64) {1'b0}}, spike}) begin
        errors = errors + 1;
        if (errors <= SHOWN)
          $display("Spike %0d (tick, core, neuron) is %h, not %h.", spikes, spike, expected[63:0]);
      end
    end
  endtask

  task run_tick;
    begin
      give(TICK, 4'd0, 40'd0, 32'd0);
      while (!ready) begin
        if (spike_valid) begin
          check_spike({tick, spike_core, {(16 - NEURON_BITS) {1'b0}}, spike_neuron});
          spikes = spikes + 1;
        end
        @(negedge clk);
      end
    end
  endtask

  initial begin
    repeat (2) @(negedge clk);
    rst = 1'b0;
    @(negedge clk);
    load("registers.hex", REGISTERS);
    load("configuration.hex", CONFIGURATION);
    load("status.hex", STATUS);
    load("weights.hex", WEIGHTS);
    load("routes.hex", ROUTES);
    if ($test$plusargs("waves")) begin
      $dumpfile("waves.vcd");
      $dumpvars(0, chip);
    end

    open("stimulus.hex", stimulus);
    open("expected_spikes.hex", expected_spikes);
    next(stimulus, due);
    for (tick = 0; tick < TICKS; tick = tick + 1) begin
      while (due == {{(WORD - 32) {1'b0}}, tick}) begin
        next(stimulus, place_due);
        give(SEND, 4'd0, place_due[39:0], 32'd0);
        next(stimulus, due);
      end
      run_tick;
    end
    check_spike(NO_MORE);
    require_end(expected_spikes);

    check_all("status.hex", "expected_status.hex", STATUS, 2 * BITS + 96);
    check_all("weights.hex", "expected_weights.hex", WEIGHTS, BITS + 1);
    open("expected_counters.hex", expected_counters);
    check(COUNTERS, 40'd0, 96, expected_counters);
    for (core = 0; core < CORES; core = core + 1)
      check(REGISTERS, {core[15:0], 24'd0}, 96, expected_counters);
    require_end(expected_counters);

    if (errors == 0) $display("PASS: %0d ticks, %0d spikes", TICKS, spikes);
    else $display("FAIL: %0d differences from the model", errors);
    $finish;
  end
endmodule
`endif
