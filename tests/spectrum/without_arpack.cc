// Part of a program of its own, linked with source/spectrum/without_arpack.cc.

#include "base/helpers.h"
#include "spectrum/arpack.h"

TEST(WithoutArpack, EigenvaluesGetAMessage)
{
  EXPECT_REFUSED(CornerMG::internal::require_arpack(), "Install libarpack2");
}
