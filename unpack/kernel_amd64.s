//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each loop decodes a block of 32 samples and stores it. DI is dst, SI src, CX
// the blocks left and AX the plan.

#define BEGIN \
	MOVQ    (avx2Plan_steps+steps_srcBlock)(AX), R10 \
	MOVQ    (avx2Plan_steps+steps_dstBlock)(AX), R11 \
	MOVBQZX avx2Plan_bigEndian(AX), DX               \
	VBROADCASTI128 swapBytes<>(SB), Y15              \
	VMOVQ   avx2Plan_down(AX), X14

DATA  swapBytes<>+0(SB)/8, $0x0607040502030001
DATA  swapBytes<>+8(SB)/8, $0x0e0f0c0d0a0b0809
GLOBL swapBytes<>(SB), RODATA|NOPTR, $16

#define NEXT(loop) \
	ADDQ R10, SI \
	ADDQ R11, DI \
	DECQ CX      \
	JNZ  loop    \
	VZEROUPPER

// STORE_WORDS takes left-aligned words in Y0 and Y1.
#define STORE_WORDS \
	VPSRLW  X14, Y0, Y0 \
	VPSRLW  X14, Y1, Y1 \
	TESTQ   DX, DX      \
	JZ      store       \
	VPSHUFB Y15, Y0, Y0 \
	VPSHUFB Y15, Y1, Y1 \
store:                      \
	VMOVDQU Y0, (DI)    \
	VMOVDQU Y1, 32(DI)

// Layouts of plain bit fields.

#define BEGIN_FIELDS \
	BEGIN                                              \
	MOVQ           (avx2Plan_steps+steps_lane)(AX), R8 \
	LEAQ           (R8)(R8*2), R9                      \
	VBROADCASTI128 avx2Plan_highShuffle(AX), Y13       \
	VBROADCASTI128 avx2Plan_highScale(AX), Y12         \
	VPBROADCASTW   avx2Plan_highMask(AX), Y11          \
	VBROADCASTI128 avx2Plan_lowShuffle(AX), Y10        \
	VBROADCASTI128 avx2Plan_lowScale(AX), Y9           \
	VPBROADCASTW   avx2Plan_lowMask(AX), Y8            \
	PCALIGN        $32

// HIGH_WINDOWS loads the four lanes into Y2 and Y3, and shuffles them into Y0
// and Y1. Packing to bytes interleaves the two, so it wants the lanes crossed.
#define HIGH_WINDOWS(second, third) \
	VMOVDQU     (SI), X2               \
	VINSERTI128 $1, second, Y2, Y2     \
	VMOVDQU     third, X3              \
	VINSERTI128 $1, (SI)(R9*1), Y3, Y3 \
	VPSHUFB     Y13, Y2, Y0            \
	VPSHUFB     Y13, Y3, Y1

#define IN_ORDER HIGH_WINDOWS((SI)(R8*1), (SI)(R8*2))
#define CROSSED  HIGH_WINDOWS((SI)(R8*2), (SI)(R8*1))

#define ALIGN_HIGH VPMULLW Y12, Y0, Y0; VPMULLW Y12, Y1, Y1
#define MASK_HIGH  VPAND Y11, Y0, Y0; VPAND Y11, Y1, Y1

#define LOW_BITS(lanes, words) \
	VPSHUFB  Y10, lanes, lanes \
	VPMULHUW Y9, lanes, lanes  \
	VPAND    Y8, lanes, lanes  \
	VPOR     lanes, words, words

TEXT ·avx2PickBytes(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS

loop:
	CROSSED
	VPUNPCKLQDQ Y1, Y0, Y0
	VMOVDQU     Y0, (DI)
	NEXT(loop)
	RET

TEXT ·avx2FieldsToBytes(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS

loop:
	CROSSED
	ALIGN_HIGH
	VPSRLW    $8, Y0, Y0
	VPSRLW    $8, Y1, Y1
	VPACKUSWB Y1, Y0, Y0
	VMOVDQU   Y0, (DI)
	NEXT(loop)
	RET

TEXT ·avx2OneWindowToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS

loop:
	IN_ORDER
	ALIGN_HIGH
	MASK_HIGH
	STORE_WORDS
	NEXT(loop)
	RET

TEXT ·avx2ByteAndWindowToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS

loop:
	IN_ORDER
	LOW_BITS(Y2, Y0)
	LOW_BITS(Y3, Y1)
	STORE_WORDS
	NEXT(loop)
	RET

TEXT ·avx2TwoWindowsToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS

loop:
	IN_ORDER
	ALIGN_HIGH
	MASK_HIGH
	LOW_BITS(Y2, Y0)
	LOW_BITS(Y3, Y1)
	STORE_WORDS
	NEXT(loop)
	RET

// PiSP compression. The names are those of comp1Codes in reference.go, and
// [x y] stands for the low and the high half of each 32-bit word.

#define BEGIN_COMP1 \
	BEGIN                                                  \
	MOVQ           avx2Plan_comp1(AX), BX                  \
	VBROADCASTI128 comp1Constants_lowHalves(BX), Y13       \
	VBROADCASTI128 comp1Constants_middleBytes(BX), Y12

// BY_MODE picks from a row of four values. Y3 holds the shuffle for the mode.
#define BY_MODE(row, out) \
	VBROADCASTI128 row(BX), out \
	VPSHUFB        Y3, out, out

// COMP1_FIELDS reads four groups from Y0. It leaves [mode mode] in Y2, [a a] in
// Y4, [b b] in Y5 and [c d] in Y6.
#define COMP1_FIELDS \
	VPSHUFB  Y13, Y0, Y4                             \
	VPAND    comp1Constants_n3(BX), Y4, Y2           \
	VPMULLW  comp1Constants_modeSpread(BX), Y2, Y3   \
	VPADDW   comp1Constants_modeBase(BX), Y3, Y3     \
	VPSRLW   $2, Y4, Y4                              \
	VPAND    comp1Constants_n511(BX), Y4, Y4         \
	VPSHUFB  Y12, Y0, Y5                             \
	VPSRLW   $3, Y5, Y5                              \
	VPAND    comp1Constants_n127(BX), Y5, Y5         \
	VPSRLD   $18, Y0, Y6                             \
	VPSRLW   $9, Y0, Y7                              \
	VPBLENDW $0xaa, Y7, Y6, Y6                       \
	VPAND    comp1Constants_n127(BX), Y6, Y6

// COMP1_MODES_0_TO_2 leaves [q0 q2] in Y4 and [q1 q3] in Y5. Y7 is [q1 q2].
// Only mode 2 has a floor limit, so a mode-2 word is one whose limit is 384.
#define COMP1_MODES_0_TO_2 \
	VMOVDQU   comp1Constants_n64(BX), Y10            \
	VPSUBW    Y5, Y10, Y7                            \
	VPSIGNW   comp1Constants_signs(BX), Y7, Y7       \
	VPADDW    Y4, Y7, Y7                             \
	VPMAXSW   Y4, Y7, Y7                             \
	BY_MODE(comp1Constants_floorLimitByMode, Y9)     \
	VPCMPEQW  comp1Constants_n384(BX), Y9, Y8        \
	VPCMPGTW  comp1Constants_n383(BX), Y4, Y1        \
	VPAND     Y1, Y8, Y8                             \
	VPADDW    comp1Constants_n384(BX), Y5, Y5        \
	VPBLENDW  $0xaa, Y5, Y4, Y5                      \
	VPBLENDVB Y8, Y5, Y7, Y7                         \
	VPSUBUSW  Y10, Y7, Y8                            \
	VPMINUW   Y9, Y8, Y8                             \
	VPADDW    Y6, Y8, Y8                             \
	VPBLENDW  $0xaa, Y7, Y8, Y4                      \
	VPBLENDW  $0xaa, Y8, Y7, Y5

// COMP1_MODE_3 replaces the codes of the words in that mode. Y6 is [u v].
#define COMP1_MODE_3 \
	VPSRLD    $2, Y0, Y6                               \
	VPSRLW    $1, Y0, Y7                               \
	VPBLENDW  $0xaa, Y7, Y6, Y6                        \
	VPAND     comp1Constants_n32767(BX), Y6, Y6        \
	VPSRLW    $4, Y6, Y7                               \
	VPMULHUW  comp1Constants_reciprocal176(BX), Y7, Y8 \
	VPSRLW    $3, Y8, Y8                               \
	VPMULLW   comp1Constants_n176(BX), Y8, Y9          \
	VPSUBW    Y9, Y7, Y7                               \
	VPSLLW    $4, Y8, Y8                               \
	VPAND     comp1Constants_n15(BX), Y6, Y6           \
	VPOR      Y8, Y6, Y6                               \
	VPCMPEQW  comp1Constants_n3(BX), Y2, Y2            \
	VPBLENDVB Y2, Y6, Y4, Y4                           \
	VPBLENDVB Y2, Y7, Y5, Y5

#define COMP1_SAMPLES(codes) \
	VPSUBUSW Y6, codes, Y9       \
	VPADDW   Y9, codes, codes    \
	VPMULLW  Y8, codes, codes    \
	VPADDUSW codes, codes, codes \
	VPADDUSW Y7, codes, codes

// COMP1 leaves samples [0 2] of each word in Y4, and [1 3] in Y5.
#define COMP1 \
	COMP1_FIELDS                                \
	COMP1_MODES_0_TO_2                          \
	COMP1_MODE_3                                \
	BY_MODE(comp1Constants_kneeByMode, Y6)      \
	BY_MODE(comp1Constants_halfScaleByMode, Y8) \
	VPBROADCASTW avx2Plan_offset(AX), Y7        \
	COMP1_SAMPLES(Y4)                           \
	COMP1_SAMPLES(Y5)

TEXT ·avx2Comp1ToBytes(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_COMP1
	VBROADCASTI128 comp1Constants_byteOrder(BX), Y11

loop:
	VMOVDQU (SI), Y0
	COMP1
	VPSRLW  $8, Y4, Y4
	VPAND   comp1Constants_highBytes(BX), Y5, Y5
	VPOR    Y5, Y4, Y0
	VPSHUFB Y11, Y0, Y0
	VMOVDQU Y0, (DI)
	NEXT(loop)
	RET

TEXT ·avx2Comp1ToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_COMP1
	VBROADCASTI128 comp1Constants_wordOrder(BX), Y11

loop:
	VPERMQ     $0xd8, (SI), Y0 // the order that unpacking undoes
	COMP1
	VPUNPCKLWD Y5, Y4, Y0
	VPUNPCKHWD Y5, Y4, Y1
	VPSHUFB    Y11, Y0, Y0
	VPSHUFB    Y11, Y1, Y1
	STORE_WORDS
	NEXT(loop)
	RET

// Packing. Y13 multiplies the first of each pair by 2^depth, and X14 is the
// shift that leaves the first pair of a quad above the second.

#define PACK_MSB(from, first, second) \
	VPMADDWD     from(SI), Y13, Y0 \
	VPSRLQ       $32, Y0, Y1       \
	VPSLLQ       $32, Y0, Y0       \
	VPSRLQ       X14, Y0, Y0       \
	VPOR         Y1, Y0, Y0        \
	VPSHUFB      Y15, Y0, Y0       \
	VMOVDQU      X0, first         \
	VEXTRACTI128 $1, Y0, second

TEXT ·avx2PackMSB(SB), NOSPLIT, $0-32
	MOVQ           dst+0(FP), DI
	MOVQ           words+8(FP), SI
	MOVQ           plan+24(FP), AX
	MOVQ           (msbPlan_steps+steps_lane)(AX), R8
	LEAQ           (R8)(R8*2), R9
	MOVQ           (msbPlan_steps+steps_srcBlock)(AX), R10
	MOVQ           (msbPlan_steps+steps_dstBlock)(AX), R11
	VBROADCASTI128 msbPlan_shuffle(AX), Y15
	MOVQ           msbPlan_depth(AX), CX
	MOVQ           $0x10000, DX
	BTSQ           CX, DX
	VMOVQ          DX, X13
	VPBROADCASTD   X13, Y13
	MOVQ           $32, DX
	SUBQ           CX, DX
	SUBQ           CX, DX
	VMOVQ          DX, X14
	MOVQ           blocks+16(FP), CX

loop:
	PACK_MSB(0, (DI), (DI)(R8*1))
	PACK_MSB(32, (DI)(R8*2), (DI)(R9*1))
	NEXT(loop)
	RET

// Level tables. The lookups leave memory idle, so it fetches what comes next.

#define LOOK_UP_PAIR(from, i) \
	MOVL    (from+2*i)(SI), R9                   \
	MOVWLZX R9, R8                               \
	SHRL    $16, R9                              \
	VPINSRB $(i), table_bytes(AX)(R8*1), X0, X0  \
	VPINSRB $(i+1), table_bytes(BX)(R9*1), X0, X0

#define LOOK_UP_16(from) \
	VPXOR X0, X0, X0                                                                           \
	LOOK_UP_PAIR(from, 0); LOOK_UP_PAIR(from, 2); LOOK_UP_PAIR(from, 4); LOOK_UP_PAIR(from, 6) \
	LOOK_UP_PAIR(from, 8); LOOK_UP_PAIR(from, 10); LOOK_UP_PAIR(from, 12); LOOK_UP_PAIR(from, 14) \
	VMOVDQU X0, (from/2)(DI)

TEXT ·avx2LookUp(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ indexes+8(FP), SI
	MOVQ count+16(FP), CX
	MOVQ even+24(FP), AX
	MOVQ odd+32(FP), BX
	MOVQ next+40(FP), DX

loop:
	PREFETCHT0 (DX)
	PREFETCHT0 256(DI)
	LOOK_UP_16(0)
	LOOK_UP_16(32)
	ADDQ $64, SI
	ADDQ $64, DX
	ADDQ $32, DI
	SUBQ $32, CX
	JNZ  loop
	RET
