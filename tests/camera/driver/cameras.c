// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Raw cameras for tests. Write settings, such as "node=0 formats=pRAA,RGGB
 * padding=16", to /sys/module/testcam/parameters/plug, and read the number
 * of the new /dev/video node from .../newest. struct settings lists them. To
 * remove a camera, write its "node" to .../unplug.
 *
 * A frame is pseudo-random bytes, seeded with its sequence number plus the
 * Analogue Gain control.
 */

#include "capture.h"
#include "heap.h"

#define MAX_CAMERAS 4
#define MAX_FORMATS 8
#define MAX_SIDE 4096
#define FIRST_NODE 20

enum { SIZES_DISCRETE, SIZES_STEPWISE, SIZES_UNLISTED };

struct settings {
	int node;
	int width, height;	/* the first size; with discrete sizes, double is the other */
	int sizes;
	int padding, trailer;	/* bytes after each row, and after the frame */
	int planar;
	int rates;		/* 0 hides the frame rate */
	int short_at, error_at, skip_at;	/* the sequence number of a fault, or 0 */
	int start_errno, stalls;
	int lag;		/* milliseconds by which the timestamps are behind */
	int imports;		/* 1 takes buffers from a heap, and 2 takes none of those that it asks for */
	int hints;		/* 1 has non-coherent buffers */
};

#define SETTING(name) { #name, offsetof(struct settings, name) }
static const struct { const char *name; size_t offset; } setting_names[] = {
	SETTING(node), SETTING(width), SETTING(height), SETTING(sizes), SETTING(padding), SETTING(trailer),
	SETTING(planar), SETTING(rates), SETTING(short_at), SETTING(error_at), SETTING(skip_at),
	SETTING(start_errno), SETTING(stalls), SETTING(lag), SETTING(imports), SETTING(hints),
};

struct camera {
	struct settings is;
	u32 formats[MAX_FORMATS];
	int format_count;

	struct v4l2_device v4l2;
	struct capture node;
	struct v4l2_ctrl_handler controls;
	struct v4l2_ctrl *gain;
	u32 fps;
};

static struct camera *cameras[MAX_CAMERAS];
static int newest;
/* What the latest stream was given: V4L2_MEMORY_MMAP or _DMABUF, plus 100 if it is non-coherent. */
static int memory;
static const u32 frame_rates[] = { 30, 15 };

static bool has_format(struct camera *camera, u32 fourcc)
{
	for (int i = 0; i < camera->format_count; i++)
		if (camera->formats[i] == fourcc)
			return true;
	return false;
}

static struct v4l2_pix_format nearest_mode(struct camera *camera, u32 fourcc, u32 width, u32 height)
{
	struct v4l2_pix_format mode = {
		.pixelformat = has_format(camera, fourcc) ? fourcc : camera->formats[0],
		.width = clamp(width & ~1u, 2u, (u32)MAX_SIDE),
		.height = clamp(height & ~1u, 2u, (u32)MAX_SIDE),
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_RAW,
	};

	if (camera->is.sizes == SIZES_DISCRETE) {
		int scale = width > camera->is.width ? 2 : 1;

		mode.width = scale * camera->is.width;
		mode.height = scale * camera->is.height;
	}
	mode.bytesperline = row_bytes(mode.pixelformat, mode.width) + camera->is.padding;
	mode.sizeimage = mode.bytesperline * mode.height + camera->is.trailer;
	return mode;
}

/* Streaming */

static void tick(struct work_struct *work)
{
	struct camera *camera = container_of(work, struct camera, node.tick.work);
	u32 sequence = camera->node.sequence++, seed = sequence + v4l2_ctrl_g_ctrl(camera->gain);
	struct buffer *buffer = sequence && sequence == camera->is.skip_at ? NULL : take_buffer(&camera->node);
	u32 size = camera->node.mode.sizeimage;

	if (buffer) {
		struct vb2_buffer *vb = &buffer->vb.vb2_buf;

		heap_check_idle(vb->planes[0].dbuf);
		vb->timestamp = ktime_get_ns() - (s64)camera->is.lag * NSEC_PER_MSEC;
		fill_randomly(vb2_plane_vaddr(vb, 0), size, seed);
		vb2_set_plane_payload(vb, 0, sequence && sequence == camera->is.short_at ? size / 2 : size);
		buffer->vb.sequence = sequence;
		buffer->vb.field = V4L2_FIELD_NONE;
		vb2_buffer_done(vb, sequence && sequence == camera->is.error_at ? VB2_BUF_STATE_ERROR : VB2_BUF_STATE_DONE);
	}
	schedule_delayed_work(&camera->node.tick, HZ / camera->fps);
}

static int start(struct capture *capture)
{
	struct camera *camera = container_of(capture, struct camera, node);

	memory = capture->queue.memory + 100 * capture->queue.non_coherent_mem;
	if (!camera->is.start_errno && !camera->is.stalls)
		schedule_delayed_work(&capture->tick, HZ / camera->fps);
	return -camera->is.start_errno;
}

static void stop(struct capture *capture)
{
}

/* Formats */

static int enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *entry)
{
	struct camera *camera = video_drvdata(file);

	if (entry->index >= camera->format_count)
		return -EINVAL;
	entry->pixelformat = camera->formats[entry->index];
	/* The kernel warns of a fourcc newer than itself, unless it has a name. */
	strscpy(entry->description, "Raw", sizeof(entry->description));
	return 0;
}

static struct v4l2_pix_format asked_mode(struct file *file, struct v4l2_format *format)
{
	return nearest_mode(video_drvdata(file), format->fmt.pix.pixelformat, format->fmt.pix.width, format->fmt.pix.height);
}

static int g_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	return report(format, ((struct camera *)video_drvdata(file))->node.mode);
}

static int try_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	return report(format, asked_mode(file, format));
}

static int s_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct camera *camera = video_drvdata(file);

	if (vb2_is_busy(&camera->node.queue))
		return -EBUSY;
	camera->node.mode = asked_mode(file, format);
	return report(format, camera->node.mode);
}

static int enum_framesizes(struct file *file, void *fh, struct v4l2_frmsizeenum *entry)
{
	struct camera *camera = video_drvdata(file);
	bool discrete = camera->is.sizes == SIZES_DISCRETE;

	if (!has_format(camera, entry->pixel_format) || entry->index > discrete)
		return -EINVAL;
	entry->type = discrete ? V4L2_FRMSIZE_TYPE_DISCRETE : V4L2_FRMSIZE_TYPE_STEPWISE;
	if (discrete)
		entry->discrete = (struct v4l2_frmsize_discrete) { camera->is.width << entry->index, camera->is.height << entry->index };
	else
		entry->stepwise = (struct v4l2_frmsize_stepwise) { 2, MAX_SIDE, 2, 2, MAX_SIDE, 2 };
	return 0;
}

static int enum_frameintervals(struct file *file, void *fh, struct v4l2_frmivalenum *entry)
{
	struct v4l2_pix_format mode = nearest_mode(video_drvdata(file), entry->pixel_format, entry->width, entry->height);

	if (entry->index >= ARRAY_SIZE(frame_rates) || mode.pixelformat != entry->pixel_format ||
	    mode.width != entry->width || mode.height != entry->height)
		return -EINVAL;
	entry->type = V4L2_FRMIVAL_TYPE_DISCRETE;
	entry->discrete = (struct v4l2_fract) { 1, frame_rates[entry->index] };
	return 0;
}

static int g_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	struct camera *camera = video_drvdata(file);

	parameters->parm.capture = (struct v4l2_captureparm) {
		.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = { 1, camera->fps },
	};
	return 0;
}

static int s_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	struct camera *camera = video_drvdata(file);
	struct v4l2_fract asked = parameters->parm.capture.timeperframe;

	camera->fps = frame_rates[asked.numerator && asked.denominator / asked.numerator <= frame_rates[1]];
	return g_parm(file, fh, parameters);
}

static int enum_input(struct file *file, void *fh, struct v4l2_input *input)
{
	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, "Sensor", sizeof(input->name));
	return input->index ? -EINVAL : 0;
}

static int g_input(struct file *file, void *fh, unsigned int *input)
{
	*input = 0;
	return 0;
}

static int s_input(struct file *file, void *fh, unsigned int input)
{
	return input ? -EINVAL : 0;
}

#define COMMON_IOCTLS \
	CAPTURE_IOCTLS, .vidioc_enum_fmt_vid_cap = enum_fmt, \
	.vidioc_enum_framesizes = enum_framesizes, .vidioc_enum_frameintervals = enum_frameintervals, \
	.vidioc_g_parm = g_parm, .vidioc_s_parm = s_parm, \
	.vidioc_enum_input = enum_input, .vidioc_g_input = g_input, .vidioc_s_input = s_input, \
	.vidioc_subscribe_event = v4l2_ctrl_subscribe_event, .vidioc_unsubscribe_event = v4l2_event_unsubscribe

static const struct v4l2_ioctl_ops ioctl_ops[] = {
	{ COMMON_IOCTLS, .vidioc_g_fmt_vid_cap = g_fmt, .vidioc_try_fmt_vid_cap = try_fmt, .vidioc_s_fmt_vid_cap = s_fmt },
	{ COMMON_IOCTLS, .vidioc_g_fmt_vid_cap_mplane = g_fmt, .vidioc_try_fmt_vid_cap_mplane = try_fmt,
	  .vidioc_s_fmt_vid_cap_mplane = s_fmt },
};

/* Plugging */

static int parse(struct camera *camera, char *text)
{
	char *value;

	while ((value = strsep(&text, " "))) {
		char *name = strsep(&value, "="), *fourcc;
		int error = -EINVAL;

		if (value && !strcmp(name, "formats")) {
			while ((fourcc = strsep(&value, ",")) && camera->format_count < MAX_FORMATS)
				memcpy_and_pad(&camera->formats[camera->format_count++], 4, fourcc, strlen(fourcc), ' ');
			continue;
		}
		for (int i = 0; value && i < ARRAY_SIZE(setting_names); i++)
			if (!strcmp(name, setting_names[i].name))
				error = kstrtoint(value, 10, (void *)&camera->is + setting_names[i].offset);
		if (error && *name)
			return error;
	}
	return camera->format_count && (u32)camera->is.node < MAX_CAMERAS && !cameras[camera->is.node] ? 0 : -EINVAL;
}

static void release_camera(struct v4l2_device *v4l2)
{
	struct camera *camera = container_of(v4l2, struct camera, v4l2);

	v4l2_ctrl_handler_free(&camera->controls);
	kfree(camera);
}

static int register_camera(struct camera *camera)
{
	bool planar = camera->is.planar;

	camera->node.imports = camera->is.imports;
	camera->node.refuses_imports = camera->is.imports == 2;
	camera->node.takes_hints = camera->is.hints;
	camera->node.mode = nearest_mode(camera, 0, camera->is.width, camera->is.height);
	camera->fps = frame_rates[0];
	v4l2_ctrl_handler_init(&camera->controls, 1);
	camera->gain = v4l2_ctrl_new_std(&camera->controls, NULL, V4L2_CID_ANALOGUE_GAIN, 0, 10000, 1, 0);

	camera->v4l2 = (struct v4l2_device) { .name = "testcam", .ctrl_handler = &camera->controls, .release = release_camera };
	video_set_drvdata(&camera->node.video, camera);
	if (camera->is.sizes == SIZES_UNLISTED)
		v4l2_disable_ioctl(&camera->node.video, VIDIOC_ENUM_FRAMESIZES);
	if (!camera->is.rates) {
		v4l2_disable_ioctl(&camera->node.video, VIDIOC_ENUM_FRAMEINTERVALS);
		v4l2_disable_ioctl(&camera->node.video, VIDIOC_G_PARM);
		v4l2_disable_ioctl(&camera->node.video, VIDIOC_S_PARM);
	}
	return camera->controls.error ?: v4l2_device_register(NULL, &camera->v4l2) ?:
		init_capture(&camera->node, &camera->v4l2, &ioctl_ops[planar], planar) ?:
		video_register_device(&camera->node.video, VFL_TYPE_VIDEO, FIRST_NODE);
}

static int plug(const char *text, const struct kernel_param *parameter)
{
	struct camera *camera = kzalloc(sizeof(*camera), GFP_KERNEL);
	char copy[256];
	int error;

	if (!camera)
		return -ENOMEM;
	camera->is = (struct settings) { .width = 64, .height = 48, .rates = 1 };
	strscpy(copy, text, sizeof(copy));
	error = parse(camera, strim(copy)) ?: register_camera(camera);
	if (error) {
		release_camera(&camera->v4l2);
		return error;
	}
	cameras[camera->is.node] = camera;
	newest = camera->node.video.num;
	return 0;
}

static int unplug(const char *text, const struct kernel_param *parameter)
{
	unsigned int node;

	if (kstrtouint(text, 10, &node) || node >= MAX_CAMERAS)
		return -EINVAL;
	if (cameras[node]) {
		vb2_video_unregister_device(&cameras[node]->node.video);
		v4l2_device_put(&cameras[node]->v4l2);
		cameras[node] = NULL;
	}
	return 0;
}

static const struct kernel_param_ops plug_ops = { .set = plug }, unplug_ops = { .set = unplug };
module_param_cb(plug, &plug_ops, NULL, 0200);
module_param_cb(unplug, &unplug_ops, NULL, 0200);
module_param(newest, int, 0400);
module_param(memory, int, 0444);

MODULE_DESCRIPTION("Raw cameras for bayerunpack's tests");
