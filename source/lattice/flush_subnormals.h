#ifndef cornermg_lattice_flush_subnormals_h
#define cornermg_lattice_flush_subnormals_h

#ifdef __SSE2__
#  include <xmmintrin.h>
#endif

namespace CornerMG::internal
{
  /**
   * Lines with zero data decay into subnormal numbers, which are slow. While
   * this object lives, its thread takes them as zero.
   */
  class FlushSubnormals
  {
#ifdef __SSE2__
  public:
    FlushSubnormals()
    {
      _mm_setcsr(state | 0x8040U);
    }

    ~FlushSubnormals()
    {
      _mm_setcsr(state);
    }

  private:
    unsigned int state = _mm_getcsr();
#endif
  };
} // namespace CornerMG::internal

#endif
