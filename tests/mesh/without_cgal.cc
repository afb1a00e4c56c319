// Part of a program of its own, linked with source/mesh/without_cgal.cc.

#include <cornermg/mesh/domains.h>

#include "base/helpers.h"

TEST(WithoutCgal, APolygonGetsAMessage)
{
  EXPECT_REFUSED(CornerMG::Domains::polygon({{{0, 0}, {1, 0}, {0, 1}}}),
                 "Install CGAL");
}
