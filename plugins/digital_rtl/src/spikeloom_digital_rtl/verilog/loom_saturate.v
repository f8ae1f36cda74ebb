// Narrows a signed number. One that does not fit becomes the nearest that does.
module loom_saturate #(
    parameter FROM = 32,
    parameter TO = 16
) (
    input wire [FROM-1:0] wide,
    output wire [TO-1:0] narrow,
    output wire saturated
);
  wire negative = wide[FROM-1];
  assign saturated = wide[FROM-1:TO-1] != {(FROM - TO + 1) {negative}};
  assign narrow = saturated ? {negative, {(TO - 1) {!negative}}} : wide[TO-1:0];
endmodule
