/*
 * Plays the part of Linux's spidev for one device, /dev/spidev0.0, in place of libc's open and ioctl.
 * The structures and request numbers come from the kernel's own headers. A message that the kernel would accept is
 * handed to the test, which plays the wires. Every other function is found in libc, which this library links.
 */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define WIDTHS (SPI_TX_DUAL | SPI_TX_QUAD | SPI_RX_DUAL | SPI_RX_QUAD)
#define CURRENT_FOLDER (-100)

/* Mirrored by StandInKernel.Settings. */
struct settings {
    int (*clock_out)(const struct spi_ioc_transfer *transfers, int count); /* returns 0 or an errno */
    unsigned bufsiz;
    unsigned alignment;
    unsigned controller_widths;
    int open_error;
    unsigned mode;
    int descriptor;
} settings;

static int fail(int error)
{
    errno = error;
    return -1;
}

int open(const char *path, int flags)
{
    if (strncmp(path, "/dev/spidev", strlen("/dev/spidev")) != 0)
        return syscall(SYS_openat, CURRENT_FOLDER, path, flags);
    if (strcmp(path, "/dev/spidev0.0") != 0)
        return fail(ENOENT);
    if (settings.open_error)
        return fail(settings.open_error);

    /* A real descriptor, whose name shows in /proc until it is closed. */
    return settings.descriptor = syscall(SYS_memfd_create, "stand-in-spidev", 0);
}

static int both(unsigned mode, unsigned bits)
{
    return (mode & bits) == bits;
}

static int set_mode(unsigned mode)
{
    if (both(mode, SPI_TX_DUAL | SPI_TX_QUAD) || both(mode, SPI_RX_DUAL | SPI_RX_QUAD))
        return fail(EINVAL);

    settings.mode = mode & ~(WIDTHS & ~settings.controller_widths);
    return 0;
}

static int width_allowed(unsigned nbits, unsigned dual, unsigned quad)
{
    return nbits <= 1 || (nbits == 2 && (settings.mode & (dual | quad))) || (nbits == 4 && (settings.mode & quad));
}

static int message(const struct spi_ioc_transfer *transfers, int count)
{
    unsigned sent = 0, received = 0, total = 0;
    for (const struct spi_ioc_transfer *t = transfers; t < transfers + count; t++) {
        unsigned room = (t->len + settings.alignment - 1) / settings.alignment * settings.alignment;
        sent += t->tx_buf ? room : 0;
        received += t->rx_buf ? room : 0;
        total += t->len;
        if (sent > settings.bufsiz || received > settings.bufsiz)
            return fail(EMSGSIZE);
        if (t->tx_buf && !width_allowed(t->tx_nbits, SPI_TX_DUAL, SPI_TX_QUAD))
            return fail(EINVAL);
        if (t->rx_buf && !width_allowed(t->rx_nbits, SPI_RX_DUAL, SPI_RX_QUAD))
            return fail(EINVAL);

        /* Legal for the kernel, but no flash frame may ask for these. */
        if (t->cs_change || t->bits_per_word != 8 || (settings.mode & ~WIDTHS))
            return fail(EPROTO);
    }

    int error = settings.clock_out(transfers, count);
    return error ? fail(error) : (int)total;
}

int ioctl(int descriptor, unsigned request, void *argument)
{
    if (descriptor != settings.descriptor)
        return syscall(SYS_ioctl, descriptor, request, argument);

    switch (request) {
    case SPI_IOC_WR_MODE:
        return set_mode(*(__u8 *)argument);
    case SPI_IOC_WR_MODE32:
        return set_mode(*(__u32 *)argument);
    case SPI_IOC_RD_MODE32:
        *(__u32 *)argument = settings.mode;
        return 0;
    case SPI_IOC_WR_BITS_PER_WORD:
    case SPI_IOC_WR_MAX_SPEED_HZ:
        return 0;
    }

    int count = _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer);
    if (request != _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof(struct spi_ioc_transfer)))
        return fail(ENOTTY);
    return message(argument, count);
}
