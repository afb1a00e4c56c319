// A bar of width 1 with a line from its left side to its middle.
// Mesh it with: gmsh -2 cracked_bar.geo
h = 1;
Point(1) = {0, -4, 0, h}; Point(2) = {1, -4, 0, h}; Point(3) = {1, 4, 0, h};
Point(4) = {0, 4, 0, h}; Point(5) = {0, 0, 0, h / 2}; Point(6) = {0.5, 0, 0, h / 2};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Line(6) = {5, 6};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Curve{6} In Surface{1};
Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Curve("crack") = {6};
Physical Surface("bar") = {1};
