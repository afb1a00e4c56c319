// A bent strip of width 1, whose last piece is of another metal.
// Mesh it with: gmsh -2 conductor.geo
h = 0.8;
Point(1) = {0, 0, 0, h}; Point(2) = {4, 0, 0, h}; Point(3) = {5, 0, 0, h};
Point(4) = {5, 1, 0, h}; Point(5) = {4, 1, 0, h}; Point(6) = {1, 1, 0, h};
Point(7) = {1, 4, 0, h}; Point(8) = {0, 4, 0, h};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {2, 5};
Curve Loop(1) = {1, 9, 5, 6, 7, 8}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -9}; Plane Surface(2) = {2};
Physical Curve("inlet") = {7};
Physical Curve("outlet") = {3};
Physical Surface("copper") = {1};
Physical Surface("brass") = {2};
