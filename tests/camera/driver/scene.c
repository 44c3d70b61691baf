// SPDX-License-Identifier: LGPL-2.1-or-later
/* What testgraph's sensors see, when they are lit. */

#include "subdevs.h"

/* In thousandths. */
u32 gain_of(struct sensor *sensor)
{
	u64 gain = 1000000;

	if (!sensor->is_mono)
		return sensor->gain->cur.val * 1000 / 16;
	for (int step = 0; step < sensor->gain->cur.val; step++)
		gain = div_u64(gain * 103514, 100000);
	return div_u64(gain, 1000);
}

/* Returns the light of some lines from a row's start, in lines of steady light. */
static u32 lit_lines(u32 row, u32 lines)
{
	u32 period = mains ? LINES_A_SECOND / (2 * mains) : 0, lit = 0;

	for (u32 line = row; period && line < row + lines; line++)
		lit += line % period < period / 2 ? 2 : 0;
	return period ? lit : lines;
}

void fill_scene(u8 *bytes, struct v4l2_pix_format *mode, struct setting setting)
{
	for (u32 y = 0; y < mode->height; y++) {
		u32 lines_times_gain = lit_lines(y, setting.lines) * setting.gain;
		u32 value = min_t(u64, 64 + div_u64((u64)light * lines_times_gain * (y % 2 ? 3 : 1), 2000000), 1023);

		for (u32 i = 0; i < mode->bytesperline; i++)
			*bytes++ = i % 5 < 4 ? value >> 2 : (value & 3) * 0x55;
	}
}
