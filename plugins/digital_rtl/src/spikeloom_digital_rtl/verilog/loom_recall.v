// The recall state machine. It takes a range of logical neurons through the physical one, in beats.
// In one beat, it sums the weights of neuron i + 2, the soma evaluates neuron i + 1, and the learner
// updates neuron i. The beat ends when the slowest is done.
//
// Only the axons that are active are summed, which takes 3 cycles more than there are of them.
module loom_recall #(
    parameter BITS = 16,
    parameter NEURON_BITS = 8,
    parameter AXON_BITS = 8
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [NEURON_BITS:0] first,
    input wire [NEURON_BITS:0] stop,  // Hold this and the counts while `running`.
    input wire [AXON_BITS:0] axon_count,
    input wire [AXON_BITS:0] active_count,
    output reg running,

    output reg [9:0] step,  // The cycle within the beat.
    output wire last_step,
    output reg summing,
    output reg [NEURON_BITS-1:0] summed_neuron,
    output wire list_read,
    output reg weight_read,
    input wire [BITS-1:0] weight,

    output reg [NEURON_BITS-1:0] soma_neuron,
    output reg [BITS+15:0] soma_sum,
    input wire soma_done,
    input wire soma_teaches,
    output wire learn
);
  // A beat of learning lasts at least to this step, and so does the one that empties the learner.
  localparam [9:0] LEARNER_SETTLED = 10'd21;

  reg evaluating, learned, adding;
  reg [9:0] least_step;
  reg [BITS+15:0] sum;

  wire [9:0] active = {{(9 - AXON_BITS) {1'b0}}, active_count};
  wire [9:0] all_axons = {{(9 - AXON_BITS) {1'b0}}, axon_count} + 10'd2;
  wire more = summing && {1'b0, summed_neuron} + 1'b1 != stop;
  wire drained = !summing && !evaluating;

  assign last_step = running && soma_done && step >= least_step;
  assign list_read = summing && step < active;
  assign learn = last_step && evaluating && soma_teaches;

  always @(posedge clk)
    if (rst) begin
      {running, summing, evaluating, learned, weight_read, adding} <= 6'd0;
    end else if (start) begin
      running <= first != stop;
      summing <= first != stop;
      summed_neuron <= first[NEURON_BITS-1:0];
      step <= 10'd0;
      least_step <= active + 10'd2;
      sum <= 0;
    end else if (last_step) begin
      soma_neuron <= summed_neuron;
      soma_sum <= sum;
      evaluating <= summing;
      summed_neuron <= summed_neuron + 1'b1;
      summing <= more;
      sum <= 0;
      step <= 10'd0;
      if (learn) least_step <= all_axons > LEARNER_SETTLED ? all_axons : LEARNER_SETTLED;
      else if (more) least_step <= active + 10'd2;
      else least_step <= drained ? LEARNER_SETTLED : 10'd0;
      learned <= !drained && (learned || learn);
      running <= !drained || learned;
    end else if (running) begin
      step <= step + 10'd1;
      weight_read <= list_read;
      adding <= weight_read;
      if (adding) sum <= sum + {{16{weight[BITS-1]}}, weight};
    end
endmodule
