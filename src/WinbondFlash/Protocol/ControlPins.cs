using System;
using System.Device.Gpio;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The optional GPIO lines to /WP and /RESET.</summary>
    internal sealed class ControlPins
    {
        private const int TReset = 1;

        public int Reset = -1;

        private GpioController? _controller;
        private int _writeProtect = -1;

        public static void Require(int pin)
        {
            if (pin < 0)
            {
                throw new NotSupportedException("Set WriteProtectPin or ResetPin first.");
            }
        }

        public void Open(GpioController? controller, int writeProtect, int reset, int lanes)
        {
            _controller = controller;
            if ((writeProtect >= 0 || reset >= 0) && (controller == null || writeProtect == reset || (writeProtect >= 0 && lanes == 4)))
            {
                throw new ArgumentException("The pins need a Controller and must differ. On four lanes, /WP belongs to the bus.");
            }

            if (writeProtect >= 0)
            {
                controller!.OpenPin(writeProtect, PinMode.Output);
                _writeProtect = writeProtect;
                SetWriteProtectPin(true);
            }

            if (reset >= 0)
            {
                // An output starts low on most platforms, which would reset the chip in mid-erase.
                controller!.OpenPin(reset, PinMode.Input);
                Reset = reset;
            }
        }

        public void SetWriteProtectPin(bool low)
        {
            Require(_writeProtect);
            _controller!.Write(_writeProtect, !low);
        }

        public void PulseReset(IFlashClock clock)
        {
            _controller!.SetPinMode(Reset, PinMode.Output);
            _controller.Write(Reset, false);
            clock.Sleep(TReset);
            _controller.Write(Reset, true);
            _controller.SetPinMode(Reset, PinMode.Input);
        }

        public void Close()
        {
            if (_writeProtect >= 0)
            {
                _controller!.ClosePin(_writeProtect);
            }

            if (Reset >= 0)
            {
                _controller!.ClosePin(Reset);
            }
        }
    }
}
