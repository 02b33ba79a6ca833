using System;
using System.Device.Gpio;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The optional GPIO lines to /WP and /RESET.</summary>
    internal sealed class ControlPins
    {
        private const int TReset = 1;

        private readonly GpioController? _controller;
        private int _writeProtect = -1;
        private int _reset = -1;

        public ControlPins(GpioController? controller)
        {
            _controller = controller;
        }

        public void Open(int writeProtect, int reset, int lanes)
        {
            if ((writeProtect >= 0 || reset >= 0) && (_controller == null || writeProtect == reset || (writeProtect >= 0 && lanes == 4)))
            {
                throw new ArgumentException("WriteProtectPin and ResetPin need a Controller and must differ. On four lanes, /WP belongs to the bus.");
            }

            if (writeProtect >= 0)
            {
                _controller!.OpenPin(writeProtect, PinMode.Output);
                _writeProtect = writeProtect;
                SetWriteProtect(true);
            }

            if (reset >= 0)
            {
                // An output starts low on most platforms, which would reset the chip in mid-erase.
                _controller!.OpenPin(reset, PinMode.Input);
                _reset = reset;
            }
        }

        public void SetWriteProtect(bool low)
        {
            int pin = Require(_writeProtect, nameof(SpiFlashOptions.WriteProtectPin));
            _controller!.Write(pin, low ? PinValue.Low : PinValue.High);
        }

        public void RequireReset() => Require(_reset, nameof(SpiFlashOptions.ResetPin));

        public void PulseReset(IFlashClock clock)
        {
            _controller!.SetPinMode(_reset, PinMode.Output);
            _controller.Write(_reset, PinValue.Low);
            clock.Sleep(TReset);
            _controller.Write(_reset, PinValue.High);
            _controller.SetPinMode(_reset, PinMode.Input);
        }

        public void Close()
        {
            Close(_writeProtect);
            Close(_reset);
        }

        private static int Require(int pin, string option) => pin >= 0 ? pin : throw new NotSupportedException("Set " + option + " in the options first.");

        private void Close(int pin)
        {
            if (pin >= 0)
            {
                _controller!.ClosePin(pin);
            }
        }
    }
}
