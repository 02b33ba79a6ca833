using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// 4 MiB, in its -IQ or -IM variant. Other generations share its ID, so
    /// <see cref="SpiFlash.Detect(SpiDevice, SpiFlashOptions)"/> returns a plain <see cref="SpiFlash"/> named W25Q32.
    /// This class adds its exact times and clock limit, and the SRP bit.
    /// </summary>
    public sealed class W25Q32JV : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q32JV(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q32JV(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25Q32JV), bus, options)
        {
        }
    }
}
