namespace System.Device.Gpio
{
    public enum PinMode
    {
        Input = 0,
        InputPullUp = 2,
        Output = 3,
    }

    public readonly struct PinValue
    {
        public static extern implicit operator PinValue(bool value);

        public static extern explicit operator int(PinValue value);
    }

    public sealed class GpioPin
    {
        private GpioPin()
        {
        }
    }

    public sealed class GpioController : IDisposable
    {
        public extern GpioController();

        public extern GpioPin OpenPin(int pinNumber, PinMode mode);

        public extern void ClosePin(int pinNumber);

        public extern bool IsPinOpen(int pinNumber);

        public extern bool IsPinModeSupported(int pinNumber, PinMode mode);

        public extern void SetPinMode(int pinNumber, PinMode mode);

        public extern PinValue Read(int pinNumber);

        public extern void Write(int pinNumber, PinValue value);

        // It closes the pins of every controller in the program, and ends their interrupts.
        public extern void Dispose();
    }
}
