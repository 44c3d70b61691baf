/* SPDX-License-Identifier: GPL-2.0 */
/* What the board gives a driver in place of hardware. */
#pragma once

#include <linux/clk.h>
#include <linux/interrupt.h>
#include <media/videobuf2-core.h>

void *rig_mmio(void);
struct clk *rig_clk(void);
int rig_irq(irq_handler_t handler, void *data);
const void *rig_match(const struct device *device);
dma_addr_t rig_dma(struct vb2_buffer *buffer, unsigned int plane);
