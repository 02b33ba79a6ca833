using System.Device.Gpio;

namespace WinbondFlash.Cli.Tests;

/// <summary>FTDI's serial engine, with D0 to D3 wired to a simulated chip's CLK, DI, DO and /CS, edge by edge.</summary>
internal sealed class MpsseEngine : IDisposable
{
    // The bits of a command below 80h.
    private const int SendsOnFallingEdge = 0x01;
    private const int Sends = 0x10;
    private const int Receives = 0x20;

    private static readonly int[] s_wires =
        [SimulatedGpioDriver.Clock, SimulatedGpioDriver.Io0, SimulatedGpioDriver.Io1, SimulatedGpioDriver.ChipSelect];

    private readonly GpioController _pins;
    private readonly IFlashClock _time;
    private readonly Queue<byte> _input = [];
    private IEnumerator<int> _steps;
    private int _prescaler = 5;
    private int _divisor = 1;

    public MpsseEngine(SimulatedChip chip)
    {
        _time = chip.Clock;
        _pins = new GpioController(chip.CreateGpioDriver(10_000_000));
        Array.ForEach(s_wires, wire => _pins.OpenPin(wire, PinMode.Input));
        Reset();
    }

    public Queue<byte> Replies { get; } = [];

    /// <summary>One bit for each pin that is driven.</summary>
    public int Outputs { get; private set; }

    public int ClockFrequency => 30_000_000 / _prescaler / _divisor;

    public void Reset()
    {
        _input.Clear();
        SetPins(0, 0);
        _steps = Run().GetEnumerator();
        _steps.MoveNext();
    }

    /// <summary>A command may arrive in any number of pieces.</summary>
    public void Take(byte[] bytes)
    {
        Array.ForEach(bytes, _input.Enqueue);
        while (_input.Count >= _steps.Current)
        {
            _steps.MoveNext();
        }
    }

    public void Dispose() => _pins.Dispose();

    // Yields how many bytes it needs to go on.
    private IEnumerable<int> Run()
    {
        while (true)
        {
            yield return 1;
            byte command = _input.Dequeue();
            switch (command)
            {
                case Sends | SendsOnFallingEdge or Receives or Sends | SendsOnFallingEdge | Receives:
                    yield return 2;
                    for (int left = TakeCount(); left > 0; left--)
                    {
                        yield return (command & Sends) != 0 ? 1 : 0;
                        Shift(command);
                    }

                    break;
                case 0x80:
                    yield return 2;
                    SetPins(levels: _input.Dequeue(), outputs: _input.Dequeue());
                    break;
                case 0x86:
                    yield return 2;
                    _divisor = TakeCount();
                    break;
                case 0x8A:
                    _prescaler = 1;
                    break;
                case 0x85 or 0x87 or 0x8D or 0x97:
                    // No loopback, reply now, two phases, no adaptive clock: all as this model always is.
                    break;
                default:
                    Replies.Enqueue(0xFA);
                    Replies.Enqueue(command);
                    break;
            }
        }
    }

    private int TakeCount() => _input.Dequeue() + (_input.Dequeue() << 8) + 1;

    private void SetPins(int levels, int outputs)
    {
        Outputs = outputs;

        // The pins move together, so /CS going up comes before anything that the others do.
        foreach (int pin in (levels & 8) != 0 || (outputs & 8) == 0 ? new[] { 3, 2, 1, 0 } : [0, 1, 2, 3])
        {
            _pins.Write(s_wires[pin], (levels >> pin) & 1);
            _pins.SetPinMode(s_wires[pin], ((outputs >> pin) & 1) != 0 ? PinMode.Output : PinMode.Input);
        }
    }

    private void Shift(byte command)
    {
        int sent = (command & Sends) != 0 ? _input.Dequeue() : 0;
        int heard = 0;
        _time.Sleep(8_000_000 / ClockFrequency);
        for (int bit = 7; bit >= 0; bit--)
        {
            _pins.Write(SimulatedGpioDriver.Io0, (sent >> bit) & 1);
            _pins.Write(SimulatedGpioDriver.Clock, PinValue.High);
            heard |= (int)_pins.Read(SimulatedGpioDriver.Io1) << bit;
            _pins.Write(SimulatedGpioDriver.Clock, PinValue.Low);
        }

        if ((command & Receives) != 0)
        {
            Replies.Enqueue((byte)heard);
        }
    }
}
