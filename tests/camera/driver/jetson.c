// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Gives a sensor a Jetson's controls in place of the standard ones. They reach it
 * only while it streams, and a stream starts with the mode's own values unless
 * the node's override_enable is on. The top of the gain's and the exposure's range
 * is one too high, and is ignored.
 */

#include "subdevs.h"

#define FIRST_ID (V4L2_CTRL_CLASS_CAMERA | 0x2000)
#define MILLION 1000000

static struct sensor *sensor;
static struct v4l2_ctrl *gain, *exposure, *rate, *override;
static bool is_streaming;

static int program(struct v4l2_ctrl *control, s64 value)
{
	if (control != rate && value == control->maximum)
		return 0;
	if (control == gain)
		return __v4l2_ctrl_s_ctrl(sensor->gain, value);
	if (control == exposure)
		return __v4l2_ctrl_s_ctrl(sensor->exposure, div_s64(value * LINES_A_SECOND, MILLION));
	return __v4l2_ctrl_s_ctrl(sensor->vblank, div64_s64((s64)LINES_A_SECOND * MILLION, value) - sensor->height);
}

static int set_control(struct v4l2_ctrl *control)
{
	return is_streaming ? program(control, *control->p_new.p_s64) : 0;
}

static struct v4l2_ctrl *add_control(u32 number, const char *name, s64 least, s64 most, s64 usual)
{
	static const struct v4l2_ctrl_ops ops = { .s_ctrl = set_control };
	struct v4l2_ctrl_config config = {
		.ops = &ops, .id = FIRST_ID + number, .name = name, .type = V4L2_CTRL_TYPE_INTEGER64,
		.min = least, .max = most, .step = 1, .def = least,
	};
	struct v4l2_ctrl *control = v4l2_ctrl_new_custom(&sensor->controls, &config, NULL);

	/* The ranges come after the controls, which so start at their least. */
	if (control)
		v4l2_ctrl_modify_range(control, least, most, 1, usual);
	return control;
}

int init_jetson(struct sensor *chosen, struct v4l2_ctrl_handler *node)
{
	static const s64 choices[] = { 0, 1 };
	static const struct v4l2_ctrl_config config = {
		.id = FIRST_ID + 101, .name = "Override Enable", .type = V4L2_CTRL_TYPE_INTEGER_MENU, .max = 1, .qmenu_int = choices,
	};
	struct v4l2_ctrl *hidden[] = { chosen->exposure, chosen->gain, chosen->vblank, chosen->hblank };

	sensor = chosen;
	for (int i = 0; i < ARRAY_SIZE(hidden); i++)
		hidden[i]->flags |= V4L2_CTRL_FLAG_DISABLED;
	gain = add_control(9, "Gain", 16, 241, 16);
	exposure = add_control(10, "Exposure", 300, 600001, 25000);
	rate = add_control(11, "Frame Rate", 2 * MILLION, 30 * MILLION, 20 * MILLION);
	v4l2_ctrl_handler_init(node, 1);
	override = v4l2_ctrl_new_custom(node, &config, NULL);
	return sensor->controls.error ?: v4l2_ctrl_add_handler(node, &sensor->controls, NULL, true);
}

void stream_jetson(bool is_on)
{
	struct v4l2_ctrl *controls[] = { rate, exposure, gain };

	if (is_on) {
		set_sensor_mode(sensor, sensor->depth, sensor->width);
		v4l2_ctrl_s_ctrl(sensor->gain, 16);
	}
	v4l2_ctrl_lock(gain);
	for (int i = 0; is_on && override->cur.val && i < ARRAY_SIZE(controls); i++)
		program(controls[i], *controls[i]->p_cur.p_s64);
	is_streaming = is_on;
	v4l2_ctrl_unlock(gain);
}
