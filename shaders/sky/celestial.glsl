// What the two shaders of the sun, the moon and the stars share.
const int SUN = 0, MOON = 1, STAR = 2;
const float GLARE_RAD = 0.09; // round the sun

uniform vec3 u_bodies[2]; // the directions of the sun and the moon
