//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each loop decodes a block into Y0 and Y1, as 32 left-aligned words, and
// stores them. DI is dst, SI src, CX the blocks left and AX the plan.

#define BEGIN \
	MOVQ           (avx2Plan_steps+steps_lane)(AX), R8      \
	MOVQ           (avx2Plan_steps+steps_srcBlock)(AX), R10 \
	MOVQ           (avx2Plan_steps+steps_dstBlock)(AX), R11 \
	VBROADCASTI128 avx2Plan_byteOrder(AX), Y15              \
	VMOVQ          avx2Plan_down(AX), X14

#define NEXT(loop) \
	ADDQ R10, SI \
	ADDQ R11, DI \
	DECQ CX      \
	JNZ  loop    \
	VZEROUPPER

#define STORE_BYTES \
	VPSRLW    $8, Y0, Y0    \
	VPSRLW    $8, Y1, Y1    \
	VPACKUSWB Y1, Y0, Y0    \
	VPERMQ    $0xd8, Y0, Y0 \
	VMOVDQU   Y0, (DI)

#define STORE_WORDS \
	VPSRLW  X14, Y0, Y0 \
	VPSRLW  X14, Y1, Y1 \
	VPSHUFB Y15, Y0, Y0 \
	VPSHUFB Y15, Y1, Y1 \
	VMOVDQU Y0, (DI)    \
	VMOVDQU Y1, 32(DI)

// Layouts of plain bit fields.

#define BEGIN_FIELDS \
	BEGIN                                        \
	LEAQ           (R8)(R8*2), R9                \
	VBROADCASTI128 avx2Plan_highShuffle(AX), Y13 \
	VBROADCASTI128 avx2Plan_highScale(AX), Y12   \
	VBROADCASTI128 avx2Plan_lowShuffle(AX), Y11  \
	VBROADCASTI128 avx2Plan_lowScale(AX), Y10    \
	VPBROADCASTW   avx2Plan_lowMask(AX), Y9      \
	VPCMPEQW       Y8, Y8, Y8                    \
	VPSLLW         $8, Y8, Y8

// HIGH_BITS loads the four lanes into Y2 and Y3, and puts each sample's top 8
// bits at the top of its word, over rubbish.
#define HIGH_BITS \
	VMOVDQU     (SI), X2               \
	VINSERTI128 $1, (SI)(R8*1), Y2, Y2 \
	VMOVDQU     (SI)(R8*2), X3         \
	VINSERTI128 $1, (SI)(R9*1), Y3, Y3 \
	VPSHUFB     Y13, Y2, Y0            \
	VPSHUFB     Y13, Y3, Y1            \
	VPMULLW     Y12, Y0, Y0            \
	VPMULLW     Y12, Y1, Y1

#define LOW_BITS(lanes, words) \
	VPSHUFB Y11, lanes, lanes \
	VPMULLW Y10, lanes, lanes \
	VPSRLW  $8, lanes, lanes  \
	VPAND   Y9, lanes, lanes  \
	VPAND   Y8, words, words  \
	VPOR    lanes, words, words

TEXT ·avx2FieldsToBytes(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS
	PCALIGN $32

loop:
	HIGH_BITS
	STORE_BYTES
	NEXT(loop)
	RET

TEXT ·avx2FieldsToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_FIELDS
	PCALIGN $32

loop:
	HIGH_BITS
	LOW_BITS(Y2, Y0)
	LOW_BITS(Y3, Y1)
	STORE_WORDS
	NEXT(loop)
	RET

// PiSP compression. The names are those of comp1Codes in reference.go, and
// [x y] stands for the low and the high half of each 32-bit word.

#define BEGIN_COMP1 \
	BEGIN                                                  \
	LEAQ           ·comp1AVX2(SB), BX                      \
	VBROADCASTI128 comp1Constants_lowHalves(BX), Y13       \
	VBROADCASTI128 comp1Constants_middleBytes(BX), Y12     \
	VBROADCASTI128 comp1Constants_sampleOrder(BX), Y11

// BY_MODE picks from a row of four values. Y3 holds the shuffle for the mode.
#define BY_MODE(row, out) \
	VBROADCASTI128 row(BX), out \
	VPSHUFB        Y3, out, out

// COMP1_FIELDS loads four groups into Y0, in the order that unpacking undoes.
// It leaves [mode mode] in Y2, [a a] in Y4, [b b] in Y5 and [c d] in Y6.
#define COMP1_FIELDS \
	VPERMQ   $0xd8, (SI), Y0                         \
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
	VPSUBUSW Y6, codes, Y9    \
	VPADDW   Y9, codes, codes \
	VPMINUW  Y7, codes, codes \
	VPMULLW  Y8, codes, codes \
	VPADDUSW comp1Constants_n2048(BX), codes, codes

#define COMP1 \
	COMP1_FIELDS                            \
	COMP1_MODES_0_TO_2                      \
	COMP1_MODE_3                            \
	BY_MODE(comp1Constants_kneeByMode, Y6)  \
	BY_MODE(comp1Constants_limitByMode, Y7) \
	BY_MODE(comp1Constants_scaleByMode, Y8) \
	COMP1_SAMPLES(Y4)                       \
	COMP1_SAMPLES(Y5)                       \
	VPUNPCKLWD Y5, Y4, Y0                   \
	VPUNPCKHWD Y5, Y4, Y1                   \
	VPSHUFB    Y11, Y0, Y0                  \
	VPSHUFB    Y11, Y1, Y1

TEXT ·avx2Comp1ToBytes(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_COMP1

loop:
	COMP1
	STORE_BYTES
	NEXT(loop)
	RET

TEXT ·avx2Comp1ToWords(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ plan+24(FP), AX
	BEGIN_COMP1

loop:
	COMP1
	STORE_WORDS
	NEXT(loop)
	RET
