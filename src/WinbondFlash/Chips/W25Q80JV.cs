using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// 1 MiB, with three status registers and block locks. The W25Q80DV has the same ID and lacks both. Opening finds
    /// that out. <see cref="SpiFlash.Detect(SpiDevice, SpiFlashOptions)"/> returns this class for both, and names the
    /// older one W25Q80.
    /// </summary>
    public sealed class W25Q80JV : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q80JV(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q80JV(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25Q80JV), bus, options)
        {
        }

        private W25Q80JV(Session session)
            : base(session)
        {
        }

        internal static SpiFlash Create(Session session) => new W25Q80JV(session);
    }
}
