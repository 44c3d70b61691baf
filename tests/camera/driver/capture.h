/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video node that both test drivers have. Each gives it start(), stop() and tick(). */

#pragma once

#include <linux/module.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

struct capture {
	struct video_device video;
	struct vb2_queue queue;
	struct mutex lock;
	struct v4l2_pix_format mode;
	u32 sequence;
	bool imports, refuses_imports, takes_hints;

	struct delayed_work tick;
	spinlock_t waiting_lock;
	struct list_head waiting;
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head link;
};

static int start(struct capture *capture);
static void stop(struct capture *capture);
static void tick(struct work_struct *work);

static u32 row_bytes(u32 fourcc, u32 width)
{
	const char *name = (const char *)&fourcc;
	bool mono_packed = name[0] == 'Y' && name[3] == 'P';

	if (name[0] == 'p' || mono_packed) {
		u32 depth = 10 + (mono_packed ? name[2] - '0' : name[2] - 'A');

		return ALIGN(width, depth == 12 ? 2 : 4) * depth / 8;
	}
	if (!memcmp(name, "ip3", 3))
		return 64 * DIV_ROUND_UP(width, 50);
	if (!memcmp(name, "PC1", 3))
		return ALIGN(width, 8);
	if (fourcc == V4L2_PIX_FMT_SBGGR8 || fourcc == V4L2_PIX_FMT_SGBRG8 || fourcc == V4L2_PIX_FMT_SGRBG8 ||
	    fourcc == V4L2_PIX_FMT_SRGGB8 || fourcc == V4L2_PIX_FMT_GREY)
		return width;
	return 2 * width;
}

static void fill_randomly(u8 *bytes, u32 size, u32 seed)
{
	for (u32 i = 0; i < size; i++) {
		seed = seed * 1664525 + 1013904223;
		bytes[i] = seed >> 24;
	}
}

static struct buffer *take_buffer(struct capture *capture)
{
	struct buffer *buffer;

	spin_lock(&capture->waiting_lock);
	buffer = list_first_entry_or_null(&capture->waiting, struct buffer, link);
	if (buffer)
		list_del(&buffer->link);
	spin_unlock(&capture->waiting_lock);
	return buffer;
}

static int queue_setup(struct vb2_queue *queue, unsigned int *count, unsigned int *planes, unsigned int sizes[],
		       struct device *devices[])
{
	struct capture *capture = vb2_get_drv_priv(queue);

	if (*planes)
		return *planes != 1 || sizes[0] < capture->mode.sizeimage ? -EINVAL : 0;
	*planes = 1;
	sizes[0] = capture->mode.sizeimage;
	return 0;
}

static int buf_prepare(struct vb2_buffer *vb)
{
	struct capture *capture = vb2_get_drv_priv(vb->vb2_queue);

	/* So does a receiver that is given scattered pages. */
	if (vb->memory == VB2_MEMORY_DMABUF && capture->refuses_imports)
		return -EFAULT;
	return vb2_plane_size(vb, 0) < capture->mode.sizeimage ? -EINVAL : 0;
}

static void buf_queue(struct vb2_buffer *vb)
{
	struct capture *capture = vb2_get_drv_priv(vb->vb2_queue);

	spin_lock(&capture->waiting_lock);
	list_add_tail(&container_of(to_vb2_v4l2_buffer(vb), struct buffer, vb)->link, &capture->waiting);
	spin_unlock(&capture->waiting_lock);
}

static void return_buffers(struct capture *capture, enum vb2_buffer_state state)
{
	struct buffer *buffer;

	while ((buffer = take_buffer(capture)))
		vb2_buffer_done(&buffer->vb.vb2_buf, state);
}

static int start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct capture *capture = vb2_get_drv_priv(queue);
	int error;

	capture->sequence = 0;
	error = start(capture);
	if (error)
		return_buffers(capture, VB2_BUF_STATE_QUEUED);
	return error;
}

static void stop_streaming(struct vb2_queue *queue)
{
	struct capture *capture = vb2_get_drv_priv(queue);

	cancel_delayed_work_sync(&capture->tick);
	stop(capture);
	return_buffers(capture, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = queue_setup, .buf_prepare = buf_prepare, .buf_queue = buf_queue,
	.start_streaming = start_streaming, .stop_streaming = stop_streaming,
	.wait_prepare = vb2_ops_wait_prepare, .wait_finish = vb2_ops_wait_finish,
};

/* Gives a mode in the form that a format has, single- or multi-planar. */
static int report(struct v4l2_format *format, struct v4l2_pix_format mode)
{
	if (!V4L2_TYPE_IS_MULTIPLANAR(format->type)) {
		format->fmt.pix = mode;
		return 0;
	}
	format->fmt.pix_mp = (struct v4l2_pix_format_mplane) {
		.width = mode.width, .height = mode.height, .pixelformat = mode.pixelformat, .field = mode.field,
		.colorspace = mode.colorspace, .num_planes = 1,
		.plane_fmt[0] = { .sizeimage = mode.sizeimage, .bytesperline = mode.bytesperline },
	};
	return 0;
}

static int querycap(struct file *file, void *fh, struct v4l2_capability *capability)
{
	strscpy(capability->driver, KBUILD_MODNAME, sizeof(capability->driver));
	strscpy(capability->card, "Test camera", sizeof(capability->card));
	strscpy(capability->bus_info, "platform:" KBUILD_MODNAME, sizeof(capability->bus_info));
	return 0;
}

#define CAPTURE_IOCTLS \
	.vidioc_querycap = querycap, .vidioc_reqbufs = vb2_ioctl_reqbufs, .vidioc_create_bufs = vb2_ioctl_create_bufs, \
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf, .vidioc_querybuf = vb2_ioctl_querybuf, \
	.vidioc_qbuf = vb2_ioctl_qbuf, .vidioc_dqbuf = vb2_ioctl_dqbuf, .vidioc_expbuf = vb2_ioctl_expbuf, \
	.vidioc_streamon = vb2_ioctl_streamon, .vidioc_streamoff = vb2_ioctl_streamoff

static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE, .open = v4l2_fh_open, .release = vb2_fop_release, .poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap, .unlocked_ioctl = video_ioctl2,
};

/* Readies all but the registration of the node. */
static int init_capture(struct capture *capture, struct v4l2_device *v4l2, const struct v4l2_ioctl_ops *ops, bool planar)
{
	mutex_init(&capture->lock);
	spin_lock_init(&capture->waiting_lock);
	INIT_LIST_HEAD(&capture->waiting);
	INIT_DELAYED_WORK(&capture->tick, tick);
	capture->queue = (struct vb2_queue) {
		.type = planar ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.io_modes = VB2_MMAP | (capture->imports ? VB2_DMABUF : 0), .allow_cache_hints = capture->takes_hints,
		.drv_priv = capture, .buf_struct_size = sizeof(struct buffer), .ops = &queue_ops,
		.mem_ops = &vb2_vmalloc_memops, .timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, .lock = &capture->lock,
	};
	capture->video.device_caps = V4L2_CAP_STREAMING | (planar ? V4L2_CAP_VIDEO_CAPTURE_MPLANE : V4L2_CAP_VIDEO_CAPTURE);
	capture->video.fops = &file_ops;
	capture->video.ioctl_ops = ops;
	capture->video.release = video_device_release_empty;
	capture->video.v4l2_dev = v4l2;
	capture->video.queue = &capture->queue;
	capture->video.lock = &capture->lock;
	return vb2_queue_init(&capture->queue);
}

/* videobuf2 serves only GPL modules, and the LGPL allows that use. */
MODULE_LICENSE("GPL");
