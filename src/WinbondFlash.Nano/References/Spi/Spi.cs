namespace System.Device.Spi
{
    public enum SpiMode
    {
        Mode0 = 0,
        Mode3 = 3,
    }

    public enum DataFlow
    {
        MsbFirst = 0,
    }

    public enum SpiBusConfiguration
    {
        FullDuplex = 0,
    }

    public sealed class SpiConnectionSettings
    {
        public extern SpiConnectionSettings(int busId, int chipSelectLine = -1);

        public extern int ChipSelectLine { get; }

        public extern Gpio.PinValue ChipSelectLineActiveState { get; }

        public extern int ClockFrequency { get; set; }

        public extern int DataBitLength { get; }

        public extern DataFlow DataFlow { get; }

        public extern SpiMode Mode { get; }

        public extern SpiBusConfiguration Configuration { get; }
    }

    // Transfers check nothing: not that the lengths are equal or below 32,768, nor that the device is still open.
    public class SpiDevice : IDisposable
    {
        public extern SpiDevice(SpiConnectionSettings settings);

        public extern SpiConnectionSettings ConnectionSettings { get; }

        public static extern SpiDevice Create(SpiConnectionSettings settings);

        public extern void WriteByte(byte value);

        public extern void Write(SpanByte buffer);

        public extern void TransferFullDuplex(ushort[] writeBuffer, ushort[] readBuffer);

        public extern void TransferFullDuplex(SpanByte writeBuffer, SpanByte readBuffer);

        public extern void Dispose();
    }
}
