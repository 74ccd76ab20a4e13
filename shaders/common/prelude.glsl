#version 300 es
// Stands before every shader. The defaults for fragment shaders and samplers are too coarse on real GPUs.
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;
precision highp sampler3D;
precision highp sampler2DArray;
const float PI = 3.14159265358979;
