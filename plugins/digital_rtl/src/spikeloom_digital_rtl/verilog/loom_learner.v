// The learning state machine. After a neuron has fired, it passes each of its synapses through
//
//   weight += rate * (c * exp(-weight) * x - 1)
//
// where x says whether the axon had a spike within the window. The first term is one lookup, as
// 2^(log_rate + gain * weight). The change has 16 bits below a weight's last, and is rounded up
// with the chance that those give, so that small changes add up. One synapse enters in each cycle,
// and is written back 12 cycles later.
module loom_learner #(
    parameter BITS = 16,
    parameter NEURON_BITS = 8,
    parameter AXON_BITS = 8
) (
    input wire clk,
    input wire rst,
    input wire seed,
    input wire [31:0] seed_value,
    input wire [AXON_BITS:0] axon_count,

    input wire start,  // On the last step of a beat. The neuron and its rule are taken in.
    input wire [NEURON_BITS-1:0] start_neuron,
    input wire [3*BITS+82:0] start_rule,
    input wire [9:0] step,

    output wire read,
    output wire [NEURON_BITS+AXON_BITS-1:0] read_address,
    input wire [BITS:0] synapse,  // Whether it learns, and its weight.
    input wire [15:0] age,

    output wire issue,
    output wire [BITS+15:0] a,
    output wire [23:0] b,
    output wire [31:0] offset,
    input wire [BITS+23:0] power,

    output reg write,
    output reg [NEURON_BITS+AXON_BITS-1:0] write_address,
    output wire [BITS-1:0] new_weight,
    output wire saturated
);
  localparam ADDRESS = NEURON_BITS + AXON_BITS, ITEM = ADDRESS + BITS + 1, LATENCY = 8;

  reg [3*BITS+82:0] rule;
  wire punish;
  wire [23:0] log_rate;
  wire [15:0] window;
  wire [BITS+15:0] rate;
  wire [BITS:0] low, high;  // One bit wider than a weight, so that they can lie beyond its range.
  assign {punish, b, window, log_rate, rate, low, high} = rule;

  // Reading. It pauses where the synapse would meet the soma at the datapath.
  reg walking, arrived, fresh_rule;
  reg [NEURON_BITS-1:0] neuron;
  reg [AXON_BITS-1:0] axon;
  reg [ADDRESS-1:0] arrived_address;
  assign read = walking && step != 10'd2 && step != 10'd8;
  assign read_address = {neuron, axon};

  assign issue = arrived && synapse[BITS];
  assign a = {{16{synapse[BITS-1]}}, synapse[BITS-1:0]};
  assign offset = {{8{log_rate[23]}}, log_rate};

  // What waits for the datapath.
  reg [LATENCY-1:0] waiting;
  reg [LATENCY*ITEM-1:0] items;
  wire recent;
  wire [ADDRESS-1:0] address;
  wire [BITS-1:0] weight;
  assign {recent, address, weight} = items[LATENCY*ITEM-1-:ITEM];

  // The last stages may still serve one neuron as the first serve the next, so they have their own
  // copy of the rule. They take it as the new neuron's first synapse reaches them.
  reg late_punish;
  reg [BITS+15:0] late_rate;
  reg signed [BITS+9:0] late_low, late_high;

  reg changed, rounded;
  reg [ADDRESS-1:0] changed_address, rounded_address;
  reg [BITS-1:0] old_weight;
  reg [BITS+25:0] change;
  reg signed [BITS+9:0] unbounded;
  reg [BITS:0] bounded;
  reg [31:0] generator;

  wire [31:0] random;
  loom_xorshift xorshift (
      .state(generator),
      .next (random)
  );

  wire [BITS+25:0] up = recent ? {2'd0, power} : 0, down = {10'd0, late_rate};
  wire [BITS+25:0] dithered = change + {{10{old_weight[BITS-1]}}, old_weight, random[31:16]};
  wire unused = &{1'b0, dithered[15:0]};

  loom_saturate #(BITS + 1, BITS) saturate (
      .wide(bounded),
      .narrow(new_weight),
      .saturated(saturated)
  );

  wire busy = start || fresh_rule || walking || arrived || waiting != 0 || changed || rounded || write;

  always @(posedge clk)
    if (rst) begin
      {walking, arrived, fresh_rule, changed, rounded, write} <= 6'd0;
      waiting <= 0;
    end else if (seed) generator <= seed_value;
    else if (busy) begin
      if (start) begin
        rule <= start_rule;
        neuron <= start_neuron;
        axon <= 0;
        walking <= axon_count != 0;
        fresh_rule <= 1'b1;
      end else if (read) begin
        axon <= axon + 1'b1;
        walking <= {1'b0, axon} + 1'b1 != axon_count;
      end
      arrived <= read;
      arrived_address <= read_address;

      waiting <= {waiting[LATENCY-2:0], issue};
      items <= {items[(LATENCY-1)*ITEM-1:0], age < window, arrived_address, synapse[BITS-1:0]};
      if (fresh_rule && step == 10'd8) {late_punish, late_rate} <= {punish, rate};
      if (fresh_rule && step == 10'd10) begin
        late_low <= {{9{low[BITS]}}, low};
        late_high <= {{9{high[BITS]}}, high};
        fresh_rule <= 1'b0;
      end

      changed <= waiting[LATENCY-1];
      changed_address <= address;
      old_weight <= weight;
      change <= late_punish ? down - up : up - down;

      rounded <= changed;
      rounded_address <= changed_address;
      unbounded <= dithered[BITS+25:16];
      if (changed) generator <= random;

      write <= rounded;
      write_address <= rounded_address;
      if (unbounded < late_low) bounded <= late_low[BITS:0];
      else bounded <= unbounded > late_high ? late_high[BITS:0] : unbounded[BITS:0];
    end
endmodule
