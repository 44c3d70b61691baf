// SPDX-License-Identifier: LGPL-2.1-or-later
/* testgraph's sensors and bridges, with the habits of real ones. */

#include <linux/uaccess.h>
#include <linux/version.h>

#include "subdevs.h"

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define trial_format(subdev, state, pad) v4l2_subdev_get_try_format(subdev, state, pad)
#define INTERVAL_STATE
#define INTERVAL_PAD_OPS
#define INTERVAL_VIDEO_OPS .g_frame_interval = get_interval, .s_frame_interval = set_interval
#else
#define INTERVAL_STATE struct v4l2_subdev_state *state,
#define INTERVAL_PAD_OPS .get_frame_interval = get_interval, .set_frame_interval = set_interval
#define INTERVAL_VIDEO_OPS
#define trial_format(subdev, state, pad) v4l2_subdev_state_get_format(state, pad)
#endif

/* Either mode starts at 20 frames a second. The large one reaches 36, the small 69. */
#define LINE_LENGTH 200
#define USUAL_LINES 180
#define PIXEL_RATE (LINE_LENGTH * LINES_A_SECOND)
#define LEAST_BLANK_LINES 4

static const u32 depths[] = { 8, 10, 12 }, widths[] = { 128, 64 };

/* By depth and order. Older headers lack some of the mono codes. */
#define CODES(n) { MEDIA_BUS_FMT_SRGGB##n##_1X##n, MEDIA_BUS_FMT_SGRBG##n##_1X##n, MEDIA_BUS_FMT_SGBRG##n##_1X##n, \
		   MEDIA_BUS_FMT_SBGGR##n##_1X##n, n == 8 ? 0x2001 : n == 10 ? 0x200a : n == 12 ? 0x2013 : 0x202e }
static const u32 codes[][5] = { CODES(8), CODES(10), CODES(12), CODES(16) };

static struct sensor *to_sensor(struct v4l2_subdev *subdev)
{
	return container_of(subdev, struct sensor, subdev);
}

u32 sensor_order(struct sensor *sensor)
{
	return sensor->is_mono ? 4 : sensor->hflip->cur.val + 2 * sensor->vflip->cur.val;
}

u32 bus_code(u32 depth, u32 order)
{
	return codes[min(depth / 2 - 4, 3u)][order];
}

static u32 sensor_code(struct sensor *sensor, u32 depth)
{
	return bus_code(depth, sensor_order(sensor));
}

static u32 depth_of(struct sensor *sensor, u32 code)
{
	for (int i = 0; i < ARRAY_SIZE(depths); i++)
		if (sensor_code(sensor, depths[i]) == code)
			return depths[i];
	return 0;
}

u64 frame_nanoseconds(struct sensor *sensor)
{
	u64 lines = max_t(u32, sensor->height + sensor->vblank->cur.val, sensor->exposure->cur.val + LEAST_BLANK_LINES);

	return div_u64(lines * LINE_LENGTH * NSEC_PER_SEC, PIXEL_RATE);
}

/* Like imx219, it forgets its blanking and exposure, and does not mind a running stream. */
void set_sensor_mode(struct sensor *sensor, u32 depth, u32 width)
{
	sensor->depth = depth;
	sensor->width = width > widths[1] ? widths[0] : widths[1];
	sensor->height = sensor->width * 3 / 4;
	v4l2_ctrl_modify_range(sensor->hblank, LINE_LENGTH - sensor->width, LINE_LENGTH - sensor->width, 1,
			       LINE_LENGTH - sensor->width);
	v4l2_ctrl_s_ctrl(sensor->vblank, USUAL_LINES - sensor->height);
	v4l2_ctrl_s_ctrl(sensor->exposure, 100);
}

static int enum_sensor_code(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_mbus_code_enum *entry)
{
	if (entry->index >= ARRAY_SIZE(depths))
		return -EINVAL;
	entry->code = sensor_code(to_sensor(subdev), depths[entry->index]);
	return 0;
}

static int enum_sensor_size(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_frame_size_enum *entry)
{
	if (entry->index >= ARRAY_SIZE(widths) || !depth_of(to_sensor(subdev), entry->code))
		return -EINVAL;
	entry->min_width = entry->max_width = widths[entry->index];
	entry->min_height = entry->max_height = widths[entry->index] * 3 / 4;
	return 0;
}

static int get_sensor_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *format)
{
	struct sensor *sensor = to_sensor(subdev);

	format->format = (struct v4l2_mbus_framefmt) {
		sensor->width, sensor->height, sensor_code(sensor, sensor->depth), V4L2_FIELD_NONE, V4L2_COLORSPACE_RAW,
	};
	return 0;
}

static int set_sensor_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *format)
{
	struct sensor *sensor = to_sensor(subdev);

	if (format->which == V4L2_SUBDEV_FORMAT_ACTIVE) {
		changes++;
		set_sensor_mode(sensor, depth_of(sensor, format->format.code) ?: 10, format->format.width);
	}
	return get_sensor_format(subdev, state, format);
}

static int get_interval(struct v4l2_subdev *subdev, INTERVAL_STATE struct v4l2_subdev_frame_interval *pad)
{
	struct sensor *sensor = to_sensor(subdev);

	pad->interval = (struct v4l2_fract) { 1, PIXEL_RATE / LINE_LENGTH / (sensor->height + sensor->vblank->cur.val) };
	return by_interval ? 0 : -ENOTTY;
}

static int set_interval(struct v4l2_subdev *subdev, INTERVAL_STATE struct v4l2_subdev_frame_interval *pad)
{
	struct sensor *sensor = to_sensor(subdev);
	u32 rate = pad->interval.denominator < 15 * pad->interval.numerator ? 10 : 20;

	if (!by_interval)
		return -ENOTTY;
	pad->interval = (struct v4l2_fract) { 1, rate };
	return v4l2_ctrl_s_ctrl(sensor->vblank, PIXEL_RATE / LINE_LENGTH / rate - sensor->height);
}

static int set_control(struct v4l2_ctrl *control)
{
	struct sensor *sensor = container_of(control->handler, struct sensor, controls);

	if (control != sensor->vblank || long_exposures)
		return 0;
	return __v4l2_ctrl_modify_range(sensor->exposure, 1, sensor->height + control->val - LEAST_BLANK_LINES, 1, 1);
}

int init_sensor(struct sensor *sensor, const char *name, bool is_mono)
{
	static const struct v4l2_subdev_pad_ops pad_ops = {
		.enum_mbus_code = enum_sensor_code, .enum_frame_size = enum_sensor_size,
		.get_fmt = get_sensor_format, .set_fmt = set_sensor_format, INTERVAL_PAD_OPS
	};
	static const struct v4l2_subdev_video_ops video_ops = { INTERVAL_VIDEO_OPS };
	static const struct v4l2_subdev_ops ops = { .pad = &pad_ops, .video = &video_ops };
	static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };
	struct v4l2_ctrl_handler *controls = &sensor->controls;

	v4l2_subdev_init(&sensor->subdev, &ops);
	strscpy(sensor->subdev.name, name, sizeof(sensor->subdev.name));
	sensor->subdev.flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	sensor->subdev.entity.function = MEDIA_ENT_F_CAM_SENSOR;
	sensor->subdev.ctrl_handler = controls;
	sensor->pad.flags = MEDIA_PAD_FL_SOURCE;
	sensor->is_mono = is_mono;

	v4l2_ctrl_handler_init(controls, 7);
	if (!by_interval)
		v4l2_ctrl_new_std(controls, NULL, V4L2_CID_PIXEL_RATE, PIXEL_RATE, PIXEL_RATE, 1, PIXEL_RATE);
	if (rotation)
		v4l2_ctrl_new_std(controls, NULL, V4L2_CID_CAMERA_SENSOR_ROTATION, rotation, rotation, 1, rotation);
	sensor->hflip = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_HFLIP, 0, 1, 1, 0);
	sensor->vflip = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_VFLIP, 0, 1, 1, 0);
	sensor->hblank = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_HBLANK, 0, 0, 1, 0);
	sensor->vblank = v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_VBLANK, LEAST_BLANK_LINES, 10000, 1, LEAST_BLANK_LINES);
	sensor->exposure = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_EXPOSURE, 1, 10000, 1, 1);
	/* Steps of 0.3 dB, or sixteenths. */
	sensor->gain = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_ANALOGUE_GAIN, is_mono ? 0 : 16, 240, 1, is_mono ? 0 : 16);
	if (controls->error)
		return controls->error;
	if (rotation && flags_flips) {
		sensor->hflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
		sensor->vflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	}
	set_sensor_mode(sensor, 10, widths[0]);
	return media_entity_pads_init(&sensor->subdev.entity, 1, &sensor->pad);
}

int init_lens(struct lens *lens, const char *name)
{
	static const struct v4l2_subdev_ops ops = {};

	v4l2_subdev_init(&lens->subdev, &ops);
	strscpy(lens->subdev.name, name, sizeof(lens->subdev.name));
	lens->subdev.flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	lens->subdev.entity.function = MEDIA_ENT_F_LENS;
	lens->subdev.ctrl_handler = &lens->controls;
	v4l2_ctrl_handler_init(&lens->controls, 1);
	v4l2_ctrl_new_std(&lens->controls, NULL, V4L2_CID_FOCUS_ABSOLUTE, 0, 1020, 4, 0);
	return lens->controls.error ?: media_entity_pads_init(&lens->subdev.entity, 0, NULL);
}

/* Bridges */

static struct bridge *to_bridge(struct v4l2_subdev *subdev)
{
	return container_of(subdev, struct bridge, subdev);
}

static bool is_source(struct bridge *bridge, u32 pad)
{
	return bridge->pads[pad].flags & MEDIA_PAD_FL_SOURCE;
}

static struct v4l2_mbus_framefmt *format_at(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, u32 which, u32 pad)
{
	return which == V4L2_SUBDEV_FORMAT_TRY ? trial_format(subdev, state, pad) : &to_bridge(subdev)->formats[pad];
}

static int get_bridge_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *format)
{
	format->format = *format_at(subdev, state, format->which, format->pad);
	return 0;
}

static bool widens(u32 from, u32 to)
{
	for (int i = 0; i < 3 * 5; i++)
		if (codes[i / 5][i % 5] == from)
			return codes[3][i % 5] == to;
	return false;
}

/* The multiplexer passes a format on. The receiver's outputs must be set: they keep its crop, and can widen to 16 bits. */
static int set_bridge_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *format)
{
	struct v4l2_mbus_framefmt *held = format_at(subdev, state, format->which, format->pad);
	struct v4l2_mbus_framefmt *input = format_at(subdev, state, format->which, 0);
	struct bridge *bridge = to_bridge(subdev);
	bool is_receiver = is_source(bridge, 1);

	changes += format->which == V4L2_SUBDEV_FORMAT_ACTIVE;
	if (!is_source(bridge, format->pad)) {
		*held = format->format;
		held->field = V4L2_FIELD_NONE;
		if (!is_receiver)
			*format_at(subdev, state, format->which, 2) = *held;
	} else if (is_receiver) {
		*held = *input;
		held->code = widens(input->code, format->format.code) ? format->format.code : input->code;
		held->width = min(input->width, bridge->crop.width);
		held->height = min(input->height, bridge->crop.height);
	}
	format->format = *held;
	return 0;
}

static int set_bridge_crop(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_selection *selection)
{
	if (selection->pad != 0 || selection->target != V4L2_SEL_TGT_CROP || selection->which != V4L2_SUBDEV_FORMAT_ACTIVE)
		return -EINVAL;
	changes++;
	to_bridge(subdev)->crop = selection->r;
	return 0;
}

/* VIDIOC_SUBDEV_G_ROUTING as Linux 6.10 has it. Older kernels pass the unknown call on to the driver. */
static long get_routing(struct v4l2_subdev *subdev, unsigned int command, void *argument)
{
	struct { u32 which, room; u64 routes; u32 count, reserved[11]; } *table = argument;
	struct { u32 sink_pad, sink_stream, source_pad, source_stream, is_active, reserved[5]; } routes[] = {
		{ 0, 0, 2, 0, routed_input == 0 }, { 1, 0, 2, 0, routed_input == 1 },
	};
	bool has_table = routed_input >= 0 && !is_source(to_bridge(subdev), 1);
	u32 room;

	if (!has_table || command != _IOC(_IOC_READ | _IOC_WRITE, 'V', 38, older_routing ? 40 : sizeof(*table)))
		return -ENOIOCTLCMD;
	/* In the older structures, the room and the count share a field. */
	room = older_routing == 2 ? table->count : table->room;
	*(older_routing == 1 ? &table->room : &table->count) = ARRAY_SIZE(routes);
	return copy_to_user(u64_to_user_ptr(table->routes), routes, min_t(u32, room, ARRAY_SIZE(routes)) * sizeof(*routes)) ? -EFAULT : 0;
}

/* A Jetson's CSI block has no format, and lists only its test generator's code. */
static int enum_generator_code(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
			       struct v4l2_subdev_mbus_code_enum *entry)
{
	entry->code = MEDIA_BUS_FMT_SRGGB10_1X10;
	return entry->index ? -EINVAL : 0;
}

/* A bridge takes one input at a time. */
static int switch_link(struct media_entity *entity, const struct media_pad *local, const struct media_pad *remote, u32 flags)
{
	if ((flags & MEDIA_LNK_FL_ENABLED) && (local->flags & MEDIA_PAD_FL_SINK) && !IS_ERR(media_entity_remote_source_pad_unique(entity)))
		return -EBUSY;
	changes++;
	return 0;
}

int init_bridge(struct bridge *bridge, const char *name, int sinks)
{
	static const struct v4l2_subdev_pad_ops pad_ops = {
		.get_fmt = get_bridge_format, .set_fmt = set_bridge_format, .set_selection = set_bridge_crop,
	};
	static const struct v4l2_subdev_core_ops core_ops = { .ioctl = get_routing };
	static const struct v4l2_subdev_ops ops = { .pad = &pad_ops, .core = &core_ops };
	static const struct v4l2_subdev_pad_ops csi_pad_ops = { .enum_mbus_code = enum_generator_code };
	static const struct v4l2_subdev_ops csi_ops = { .pad = &csi_pad_ops };
	static const struct media_entity_operations entity_ops = {
		.link_setup = switch_link, .link_validate = v4l2_subdev_link_validate,
	};

	v4l2_subdev_init(&bridge->subdev, jetson && sinks == 2 ? &csi_ops : &ops);
	strscpy(bridge->subdev.name, name, sizeof(bridge->subdev.name));
	bridge->subdev.flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	bridge->subdev.entity.function = MEDIA_ENT_F_VID_IF_BRIDGE;
	bridge->subdev.entity.ops = &entity_ops;
	bridge->crop = (struct v4l2_rect) { 0, 0, 80, 60 };
	for (int pad = 0; pad < 3; pad++) {
		bridge->pads[pad].flags = pad < sinks ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;
		bridge->formats[pad] = (struct v4l2_mbus_framefmt) { 80, 60, MEDIA_BUS_FMT_UYVY8_1X16, V4L2_FIELD_NONE };
	}
	return media_entity_pads_init(&bridge->subdev.entity, 3, bridge->pads);
}
