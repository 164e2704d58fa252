// Gives a kernel the GPIO chip and the two SPI controllers of a Raspberry Pi 4, with nothing behind them.
// Every access is handed to the program that has /dev/bridge open, which answers for the chips and the switches.

#include <linux/gpio/driver.h>
#include <linux/irq.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/poll.h>
#include <linux/spi/spi.h>

// bridge_test.go has the same structure, and says what each kind means.
struct message {
	u8 kind, target, value, length;
	u32 hertz;
	u8 data[32];
};

static struct message current_message;
static bool unread;
static DEFINE_MUTEX(one_at_a_time);
static DECLARE_WAIT_QUEUE_HEAD(asked);
static DECLARE_COMPLETION(answered);

// ask replaces a request by its answer, and returns the answer's value.
static int ask(struct message *m)
{
	int result = -ETIMEDOUT;

	mutex_lock(&one_at_a_time);
	current_message = *m;
	reinit_completion(&answered);
	smp_store_release(&unread, true);
	wake_up(&asked);
	if (wait_for_completion_timeout(&answered, 10 * HZ)) {
		*m = current_message;
		result = m->value;
	}
	mutex_unlock(&one_at_a_time);
	return result;
}

static int ask_line(u8 kind, unsigned int line, u8 value)
{
	struct message m = { .kind = kind, .target = line, .value = value };

	return ask(&m);
}

static int line_get(struct gpio_chip *chip, unsigned int line) { return ask_line('g', line, 0); }
static int line_input(struct gpio_chip *chip, unsigned int line) { return ask_line('i', line, 0); }
static int line_output(struct gpio_chip *chip, unsigned int line, int level) { return ask_line('o', line, level); }
static void line_set(struct gpio_chip *chip, unsigned int line, int level) { ask_line('o', line, level); }

static int line_config(struct gpio_chip *chip, unsigned int line, unsigned long config)
{
	switch (pinconf_to_config_param(config)) {
	case PIN_CONFIG_BIAS_PULL_DOWN:
		return ask_line('d', line, 0);
	case PIN_CONFIG_BIAS_PULL_UP:
		return ask_line('u', line, 0);
	default:
		return -ENOTSUPP;
	}
}

static void irq_nothing(struct irq_data *data) {}
static int irq_type(struct irq_data *data, unsigned int type) { return type == IRQ_TYPE_EDGE_FALLING ? 0 : -EINVAL; }

static const struct irq_chip edges = {
	.name = "bridge", .irq_mask = irq_nothing, .irq_unmask = irq_nothing, .irq_set_type = irq_type,
	.flags = IRQCHIP_IMMUTABLE, GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static struct gpio_chip header = {
	.label = "pinctrl-bcm2711", .owner = THIS_MODULE, .base = -1, .ngpio = 58, .can_sleep = true,
	.get = line_get, .set = line_set, .direction_input = line_input, .direction_output = line_output,
	.set_config = line_config, .irq = { .handler = handle_simple_irq, .threaded = true },
};

static int transfer(struct spi_controller *bus, struct spi_device *chip, struct spi_transfer *t)
{
	struct message m = {
		.kind = 's', .target = 10 * bus->bus_num + chip->chip_select, .value = chip->mode & SPI_MODE_3,
		.length = t->len, .hertz = t->speed_hz,
	};

	if (t->len > sizeof(m.data) || !t->tx_buf)
		return -EINVAL;
	memcpy(m.data, t->tx_buf, t->len);
	if (ask(&m))
		return -EIO;
	if (t->rx_buf)
		memcpy(t->rx_buf, m.data, t->len);
	return 0;
}

static int add_bus(struct device *parent, int number, u32 modes)
{
	// spidev binds only to the names on its list, and this is one of them.
	struct spi_board_info port = { .modalias = "dh2228fv", .max_speed_hz = 125000000 };
	struct spi_controller *bus = spi_alloc_master(parent, 0);
	int err;

	if (!bus)
		return -ENOMEM;
	bus->bus_num = number;
	bus->num_chipselect = 2;
	bus->mode_bits = modes;
	bus->transfer_one = transfer;
	err = spi_register_controller(bus);
	for (; !err && port.chip_select < bus->num_chipselect; port.chip_select++)
		err = spi_new_device(bus, &port) ? 0 : -ENODEV;
	return err;
}

static __poll_t bridge_poll(struct file *file, poll_table *table)
{
	poll_wait(file, &asked, table);
	return smp_load_acquire(&unread) ? EPOLLIN : 0;
}

static ssize_t bridge_read(struct file *file, char __user *to, size_t size, loff_t *offset)
{
	if (size != sizeof(current_message) || !xchg(&unread, false))
		return -EAGAIN;
	return copy_to_user(to, &current_message, size) ? -EFAULT : size;
}

static ssize_t bridge_write(struct file *file, const char __user *from, size_t size, loff_t *offset)
{
	struct message m;
	unsigned int irq;

	if (size != sizeof(m) || copy_from_user(&m, from, size))
		return -EINVAL;
	if (m.kind != 'e') {
		current_message = m;
		complete(&answered);
	} else if ((irq = irq_find_mapping(header.irq.domain, m.target))) {
		handle_nested_irq(irq);
	}
	return size;
}

static const struct file_operations operations = {
	.owner = THIS_MODULE, .poll = bridge_poll, .read = bridge_read, .write = bridge_write,
};
static struct miscdevice bridge = { .minor = MISC_DYNAMIC_MINOR, .name = "bridge", .fops = &operations };

// The machine is thrown away after the test, so nothing is ever undone.
static int __init bridge_init(void)
{
	struct platform_device *board = platform_device_register_simple("bridge", -1, NULL, 0);

	if (IS_ERR(board))
		return PTR_ERR(board);
	header.parent = &board->dev;
	gpio_irq_chip_set_chip(&header.irq, &edges);
	// A Pi 4's SPI1 has no clock phase.
	return gpiochip_add_data(&header, NULL) ?: add_bus(&board->dev, 0, SPI_CPOL | SPI_CPHA | SPI_CS_HIGH) ?:
	       add_bus(&board->dev, 1, SPI_CPOL | SPI_CS_HIGH) ?: misc_register(&bridge);
}
module_init(bridge_init);

// The kernel gives its GPIO and SPI functions only to a module that says this.
MODULE_LICENSE("GPL");
