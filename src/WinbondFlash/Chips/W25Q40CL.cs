using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>512 KiB, with two status registers, dual and quad reads, and continuous read.</summary>
    public sealed class W25Q40CL : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q40CL(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q40CL(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25Q40CL), bus, options)
        {
        }

        private W25Q40CL(Session session)
            : base(session)
        {
        }

        internal static SpiFlash Create(Session session) => new W25Q40CL(session);
    }
}
