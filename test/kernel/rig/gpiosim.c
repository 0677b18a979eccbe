// SPDX-License-Identifier: GPL-2.0
/*
 * Simulated gpio_chip that keeps a line as it is when its owner lets go, as a Pi's does.
 * /sys/kernel/debug/gpiosim lists the last 1024 changes: "MONOTONIC_NS LEVELS".
 */
#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>

#define NLOG 1024
#define WAVE_LINE 26
static char *label = "gpiosim";
module_param(label, charp, 0444);
static unsigned long levels;
module_param(levels, ulong, 0644);
MODULE_PARM_DESC(levels, "a bit for each line; write it to play what a dead program left");
static unsigned int wave_ns;
module_param(wave_ns, uint, 0644);
MODULE_PARM_DESC(wave_ns, "when not 0, line 26 reads as pulses with this period");

static struct { u64 ns; unsigned long levels; } changes[NLOG];
static unsigned int count;
static DEFINE_MUTEX(lock);
static struct platform_device *pdev;
static struct dentry *file;

static void sim_set_multiple(struct gpio_chip *c, unsigned long *mask, unsigned long *bits)
{
	mutex_lock(&lock);
	levels = (levels & ~*mask) | (*bits & *mask);
	changes[count++ % NLOG] = (typeof(changes[0])){ ktime_get_ns(), levels };
	mutex_unlock(&lock);
}
static void sim_set(struct gpio_chip *c, unsigned int line, int value)
{
	unsigned long mask = BIT(line), bits = value ? mask : 0;

	sim_set_multiple(c, &mask, &bits);
}
static int sim_output(struct gpio_chip *c, unsigned int line, int value)
{
	sim_set(c, line, value);
	return 0;
}
static int sim_input(struct gpio_chip *c, unsigned int line)
{
	return 0;
}
static int sim_get(struct gpio_chip *c, unsigned int line)
{
	if (line == WAVE_LINE && wave_ns)
		return ktime_get_ns() % wave_ns < wave_ns / 13;
	return test_bit(line, &levels);
}
static struct gpio_chip chip = { .owner = THIS_MODULE, .base = -1, .ngpio = 28, .can_sleep = true,
				 .get = sim_get, .set = sim_set, .set_multiple = sim_set_multiple,
				 .direction_input = sim_input, .direction_output = sim_output };

static int changes_show(struct seq_file *m, void *unused)
{
	mutex_lock(&lock);
	for (unsigned int i = count > NLOG ? count - NLOG : 0; i < count; i++)
		seq_printf(m, "%llu %lu\n", changes[i % NLOG].ns, changes[i % NLOG].levels);
	mutex_unlock(&lock);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(changes);

static int __init gpiosim_init(void)
{
	int err;

	pdev = platform_device_register_simple("gpiosim", -1, NULL, 0);
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	chip.parent = &pdev->dev;
	chip.label = label;
	err = gpiochip_add_data(&chip, NULL);
	if (err) {
		platform_device_unregister(pdev);
		return err;
	}
	file = debugfs_create_file("gpiosim", 0444, NULL, NULL, &changes_fops);
	return 0;
}
static void __exit gpiosim_exit(void)
{
	debugfs_remove(file);
	gpiochip_remove(&chip);
	platform_device_unregister(pdev);
}
module_init(gpiosim_init);
module_exit(gpiosim_exit);
MODULE_DESCRIPTION("Simulated GPIO chip that keeps its lines on release");
MODULE_LICENSE("GPL");
