//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Instructions that Go 1.23's assembler lacks. They take register numbers, in
// Go's order: d = n op m. They work on eight 16-bit words, unless named otherwise.
#define ENCODE(opcode, m, n, d) WORD $(opcode | (m)<<16 | (n)<<5 | (d))
#define USHL_BYTES(m, n, d) ENCODE(0x6e204400, m, n, d)
#define USHL_32(m, n, d)    ENCODE(0x6ea04400, m, n, d)
#define USHL_64(m, n, d)    ENCODE(0x6ee04400, m, n, d)
#define USHL(m, n, d)       ENCODE(0x6e604400, m, n, d)
#define UQSHL(m, n, d)      ENCODE(0x6e604c00, m, n, d)
#define UQADD(m, n, d)      ENCODE(0x6e600c00, m, n, d)
#define UQSUB(m, n, d)      ENCODE(0x6e602c00, m, n, d)
#define CMHS(m, n, d)       ENCODE(0x6e603c00, m, n, d)
#define SQDMULH(m, n, d)    ENCODE(0x4e60b400, m, n, d)
#define MLA(m, n, d)        ENCODE(0x4e609400, m, n, d)
#define MLS(m, n, d)        ENCODE(0x6e609400, m, n, d)

// Each loop decodes a block into V0 to V3, as 32 words, and stores them. R0 is
// dst, R1 src, R2 the blocks left and R3 the plan.

#define BEGIN \
	MOVD  (neonPlan_steps+steps_lane)(R3), R4     \
	MOVD  (neonPlan_steps+steps_srcBlock)(R3), R5 \
	MOVD  (neonPlan_steps+steps_dstBlock)(R3), R6 \
	MOVBU neonPlan_bigEndian(R3), R7

#define NEXT(loop) \
	ADD  R5, R1 \
	ADD  R6, R0 \
	SUBS $1, R2 \
	BNE  loop

// STORE_BYTES takes left-aligned words.
#define STORE_BYTES \
	VUZP2 V1.B16, V0.B16, V0.B16 \
	VUZP2 V3.B16, V2.B16, V1.B16 \
	FSTPQ (F0, F1), (R0)

// STORE_WORDS takes words at the target's depth.
#define STORE_WORDS \
	CBZ    R7, store      \
	VREV16 V0.B16, V0.B16 \
	VREV16 V1.B16, V1.B16 \
	VREV16 V2.B16, V2.B16 \
	VREV16 V3.B16, V3.B16 \
store:                        \
	FSTPQ  (F0, F1), (R0) \
	FSTPQ  (F2, F3), 32(R0)

TEXT ·neonFetch(SB), NOSPLIT, $0-24
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD bytes+16(FP), R2
	AND  $32, R2, R3
	SUBS R3, R2
	BEQ  rest

loop:
	VLD1.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $64, R2
	BNE    loop

rest:
	CBZ  R3, done
	VLD1 (R1), [V0.B16, V1.B16]
	VST1 [V0.B16, V1.B16], (R0)

done:
	RET

// Layouts of plain bit fields. V16 to V22 are the plan's first seven fields.

#define BEGIN_FIELDS \
	BEGIN                                               \
	VLD1.P 64(R3), [V16.B16, V17.B16, V18.B16, V19.B16] \
	VLD1   (R3), [V20.B16, V21.B16, V22.B16]            \
	ADD    R4, R4, R8                                   \
	ADD    R4, R8, R9

// FMOVQ has no form with an index register.
#define LOAD_INDEXED(index, d) ENCODE(0x3ce06800, index, 1, d)

// HIGH_WINDOWS loads the four lanes into V4 to V7, and shuffles them.
#define HIGH_WINDOWS \
	FMOVQ (R1), F4                  \
	LOAD_INDEXED(4, 5)              \
	LOAD_INDEXED(8, 6)              \
	LOAD_INDEXED(9, 7)              \
	VTBL  V16.B16, [V4.B16], V0.B16 \
	VTBL  V16.B16, [V5.B16], V1.B16 \
	VTBL  V16.B16, [V6.B16], V2.B16 \
	VTBL  V16.B16, [V7.B16], V3.B16

#define SHIFT_WORDS(by) USHL(by, 0, 0); USHL(by, 1, 1); USHL(by, 2, 2); USHL(by, 3, 3)

#define MASK_WORDS \
	VAND V22.B16, V0.B16, V0.B16 \
	VAND V22.B16, V1.B16, V1.B16 \
	VAND V22.B16, V2.B16, V2.B16 \
	VAND V22.B16, V3.B16, V3.B16

#define LOW_WINDOW(lane, number, words) \
	VTBL V18.B16, [lane.B16], lane.B16 \
	USHL(19, number, number)           \
	VBIT V21.B16, lane.B16, words.B16

TEXT ·neonFieldsToBytes(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	BEGIN_FIELDS

loop:
	HIGH_WINDOWS
	SHIFT_WORDS(17)
	STORE_BYTES
	NEXT(loop)
	RET

TEXT ·neonOneWindowToWords(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	BEGIN_FIELDS

loop:
	HIGH_WINDOWS
	USHL_BYTES(20, 0, 0)
	USHL_BYTES(20, 1, 1)
	USHL_BYTES(20, 2, 2)
	USHL_BYTES(20, 3, 3)
	SHIFT_WORDS(17)
	MASK_WORDS
	STORE_WORDS
	NEXT(loop)
	RET

TEXT ·neonTwoWindowsToWords(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	BEGIN_FIELDS

loop:
	HIGH_WINDOWS
	SHIFT_WORDS(17)
	LOW_WINDOW(V4, 4, V0)
	LOW_WINDOW(V5, 5, V1)
	LOW_WINDOW(V6, 6, V2)
	LOW_WINDOW(V7, 7, V3)
	MASK_WORDS
	STORE_WORDS
	NEXT(loop)
	RET

// PiSP compression. The names are those of comp1Codes in reference.go, and
// [x y] stands for the low and the high half of each 32-bit word.

#define SPLAT(value, v) MOVD $value, R8; VDUP R8, v.H8

// V16 to V20 are comp1NEON, V28 is the offset, and V31 selects the high halves.
// 2*n*2979>>20 is n/176 for every n under 2048.
#define BEGIN_COMP1 \
	BEGIN                                               \
	FMOVQ  neonPlan_down(R3), F15                       \
	MOVD   $·comp1NEON(SB), R8                          \
	VLD1.P 64(R8), [V16.B16, V17.B16, V18.B16, V19.B16] \
	VLD1   (R8), [V20.B16]                              \
	SPLAT(3, V21)                                       \
	SPLAT(64, V23)                                      \
	SPLAT(127, V24)                                     \
	SPLAT(176, V25)                                     \
	SPLAT(384, V26)                                     \
	SPLAT(511, V27)                                     \
	MOVHU  neonPlan_offset(R3), R8                      \
	VDUP   R8, V28.H8                                   \
	SPLAT(2979, V29)                                    \
	SPLAT(0x0202, V30)                                  \
	MOVW   $0xffff0000, R8                              \
	VDUP   R8, V31.S4

// COMP1_FIELDS reads two groups from words. It leaves [mode mode] in V4, the
// shuffle for the mode (0x0100 + 0x0202*mode) in V5, [a a] in V6, [b b] in V7
// and [c d] in V8.
#define COMP1_FIELDS(words) \
	VTRN1 words.H8, words.H8, V6.H8      \
	VAND  V21.B16, V6.B16, V4.B16        \
	VSHL  $2, V23.H8, V5.H8              \
	MLA(30, 4, 5)                        \
	VUSHR $2, V6.H8, V6.H8               \
	VAND  V27.B16, V6.B16, V6.B16        \
	VTBL  V16.B16, [words.B16], V7.B16   \
	VUSHR $3, V7.H8, V7.H8               \
	VAND  V24.B16, V7.B16, V7.B16        \
	VUSHR $18, words.S4, V8.S4           \
	VUSHR $9, words.H8, V9.H8            \
	VBIT  V31.B16, V9.B16, V8.B16        \
	VAND  V24.B16, V8.B16, V8.B16

// COMP1_MODES_0_TO_2 leaves [q0 q2] in V6 and [q1 q3] in V7. V9 is [q1 q2].
// Only mode 2 has a floor limit, 384, so a >= limit finds its special case.
#define COMP1_MODES_0_TO_2 \
	UQSUB(7, 23, 9)                  \
	UQSUB(23, 7, 10)                 \
	VBIT  V31.B16, V10.B16, V9.B16   \
	VADD  V6.H8, V9.H8, V9.H8        \
	VTBL  V5.B16, [V18.B16], V11.B16 \
	CMHS(11, 6, 10)                  \
	VADD  V26.H8, V7.H8, V7.H8       \
	VBIT  V31.B16, V7.B16, V6.B16    \
	VBIT  V10.B16, V6.B16, V9.B16    \
	UQSUB(23, 9, 6)                  \
	VUMIN V11.H8, V6.H8, V6.H8       \
	VADD  V8.H8, V6.H8, V6.H8        \
	VMOV  V6.B16, V7.B16             \
	VBIT  V31.B16, V9.B16, V6.B16    \
	VBIF  V31.B16, V9.B16, V7.B16

// COMP1_MODE_3 replaces the codes of the words in that mode. V8 is 2*[u v],
// with rubbish in bit 0.
#define COMP1_MODE_3(words) \
	VUSHR $1, words.S4, V8.S4        \
	VBIT  V31.B16, words.B16, V8.B16 \
	VUSHR $5, V8.H8, V9.H8           \
	VUSHR $1, V8.H8, V8.H8           \
	SQDMULH(29, 9, 10)               \
	VUSHR $4, V10.H8, V10.H8         \
	MLS(25, 10, 9)                   \
	VSLI  $4, V10.H8, V8.H8          \
	VCMEQ V21.H8, V4.H8, V4.H8       \
	VBIT  V4.B16, V8.B16, V6.B16     \
	VBIT  V4.B16, V9.B16, V7.B16

#define COMP1_SAMPLES(codes, number) \
	UQSUB(8, number, 10)             \
	VADD V10.H8, codes.H8, codes.H8  \
	UQSHL(9, number, number)         \
	UQADD(28, number, number)

#define COMP1_HALF(words, first, second) \
	COMP1_FIELDS(words)               \
	COMP1_MODES_0_TO_2                \
	COMP1_MODE_3(words)               \
	VTBL  V5.B16, [V19.B16], V8.B16   \
	VTBL  V5.B16, [V20.B16], V9.B16   \
	COMP1_SAMPLES(V6, 6)              \
	COMP1_SAMPLES(V7, 7)              \
	VZIP1 V7.H8, V6.H8, V8.H8         \
	VZIP2 V7.H8, V6.H8, V9.H8         \
	VTBL  V17.B16, [V8.B16], first.B16 \
	VTBL  V17.B16, [V9.B16], second.B16

#define COMP1 \
	FLDPQ (R1), (F12, F13)  \
	COMP1_HALF(V12, V0, V1) \
	COMP1_HALF(V13, V2, V3)

TEXT ·neonComp1ToBytes(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	BEGIN_COMP1

loop:
	COMP1
	STORE_BYTES
	NEXT(loop)
	RET

TEXT ·neonComp1ToWords(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	BEGIN_COMP1

loop:
	COMP1
	SHIFT_WORDS(15)
	STORE_WORDS
	NEXT(loop)
	RET

// Packing. The first of each pair moves up by V17, and the first pair of each
// quad by V18. V19 is zero.

#define PACK_MSB(words, number) \
	VTRN1  V19.H8, words.H8, V4.H8         \
	VUSHR  $16, words.S4, words.S4         \
	USHL_32(17, 4, 4)                      \
	VORR   V4.B16, words.B16, V4.B16       \
	VTRN1  V19.S4, V4.S4, words.S4         \
	USHL_64(18, number, number)            \
	VUSRA  $32, V4.D2, words.D2            \
	VTBL   V16.B16, [words.B16], words.B16 \
	VST1.P [words.B16], (R0)(R4)

TEXT ·neonPackMSB(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R0
	MOVD words+8(FP), R1
	MOVD blocks+16(FP), R2
	MOVD plan+24(FP), R3
	MOVD (msbPlan_steps+steps_lane)(R3), R4
	MOVD msbPlan_depth(R3), R5
	VLD1 (R3), [V16.B16]
	VDUP R5, V17.S4
	ADD  R5, R5
	VDUP R5, V18.D2
	VEOR V19.B16, V19.B16, V19.B16

loop:
	VLD1.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]
	PACK_MSB(V0, 0)
	PACK_MSB(V1, 1)
	PACK_MSB(V2, 2)
	PACK_MSB(V3, 3)
	SUBS   $1, R2
	BNE    loop
	RET
