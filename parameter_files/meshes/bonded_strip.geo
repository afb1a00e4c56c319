// Aluminium on epoxy, in mm, with a crack 8 deep in the bond. The crack is only
// a tagged curve here. Mesh it with `gmsh -2 bonded_strip.geo`.
Point(1) = {0, -15, 0, 8};
Point(2) = {20, -15, 0, 8};
Point(3) = {20, 0, 0, 8};
Point(4) = {20, 15, 0, 8};
Point(5) = {0, 15, 0, 8};
Point(6) = {0, 0, 0, 8};
Point(7) = {8, 0, 0, 5};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Line(7) = {6, 7};
Line(8) = {7, 3};
Curve Loop(1) = {1, 2, -8, -7, 6};
Curve Loop(2) = {7, 8, 3, 4, 5};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Surface("epoxy") = {1};
Physical Surface("aluminium") = {2};
Physical Curve("bottom") = {1};
Physical Curve("top") = {4};
Physical Curve("debond") = {7};
