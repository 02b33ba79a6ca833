using System.Device.Gpio;
using static Iot.Device.WinbondFlash.Simulation.SimulatedGpioDriver;

namespace WinbondFlash.Interop.Tests;

/// <summary>The hardware under the stand-in kernel: it turns a message into edges on a simulated chip's pins.</summary>
internal sealed class SpiController : IDisposable
{
    private readonly GpioController _pins;

    public SpiController(SimulatedChip chip)
    {
        _pins = new GpioController(chip.CreateGpioDriver(20_000_000));
        _pins.OpenPin(ChipSelect, PinMode.Output, PinValue.High);
        _pins.OpenPin(Clock, PinMode.Output, PinValue.High);
        for (int line = Io0; line <= Io3; line++)
        {
            _pins.OpenPin(line, PinMode.Input);
        }
    }

    public void ClockOut(ReadOnlySpan<StandInKernel.Transfer> message)
    {
        _pins.Write(ChipSelect, PinValue.Low);
        foreach (StandInKernel.Transfer transfer in message)
        {
            int lanes = transfer.Lanes;
            bool sends = !transfer.Sent.IsEmpty;

            // On one lane MOSI is always driven: low, if there is nothing to send.
            int outputs = sends || lanes == 1 ? lanes : 0;
            SetOutputs(outputs);
            for (int i = 0; i < Math.Max(transfer.Sent.Length, transfer.Received.Length); i++)
            {
                byte heard = Exchange(sends ? transfer.Sent[i] : 0, lanes, outputs);
                if (!transfer.Received.IsEmpty)
                {
                    transfer.Received[i] = heard;
                }
            }
        }

        _pins.Write(ChipSelect, PinValue.High);
        SetOutputs(0);
    }

    public void Dispose() => _pins.Dispose();

    private void SetOutputs(int count)
    {
        for (int line = Io0; line <= Io3; line++)
        {
            _pins.Write(line, PinValue.High);
            _pins.SetPinMode(line, line < count ? PinMode.Output : PinMode.Input);
        }
    }

    private byte Exchange(int sent, int lanes, int outputs)
    {
        int heard = 0;
        for (int lowestBit = 8 - lanes; lowestBit >= 0; lowestBit -= lanes)
        {
            _pins.Write(Clock, PinValue.Low);
            for (int line = 0; line < outputs; line++)
            {
                _pins.Write(line, (sent >> (lowestBit + line)) & 1);
            }

            _pins.Write(Clock, PinValue.High);
            for (int line = 0; line < lanes; line++)
            {
                heard |= (int)_pins.Read(lanes == 1 ? Io1 : line) << (lowestBit + line);
            }
        }

        return (byte)heard;
    }
}
