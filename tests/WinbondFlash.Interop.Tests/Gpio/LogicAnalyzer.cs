using System.Device.Gpio;
using System.Text;

namespace WinbondFlash.Interop.Tests;

/// <summary>
/// Pins with no chip on them, IO0 to IO3 being pins 0 to 3, which note what the host drives at each rising clock edge.
/// As on nanoFramework, a pin that becomes an output is low until it is written.
/// </summary>
internal sealed class LogicAnalyzer : GpioDriver
{
    public const int Clock = 4;
    public const int ChipSelect = 5;

    private readonly PinMode[] _modes = new PinMode[6];
    private readonly bool[] _high = new bool[6];
    private readonly StringBuilder[] _traces = [new(), new(), new(), new()];

    public bool HasPullUps { get; init; } = true;

    /// <summary>A pin that something else has taken, or -1.</summary>
    public int BusyPin { get; init; } = -1;

    /// <summary>One string for each of IO0 to IO3, with a 0, a 1 or a z (not driven) for each clock.</summary>
    public string[] Traces => [.. _traces.Select(trace => trace.ToString())];

    /// <summary>The present levels of IO0 to IO3, CLK and /CS.</summary>
    public string Levels => string.Concat(Enumerable.Range(0, _modes.Length).Select(Level));

    protected override int PinCount => _modes.Length;

    protected override void OpenPin(int pinNumber)
    {
        if (pinNumber == BusyPin)
        {
            throw new IOException("The pin is busy.");
        }
    }

    protected override void ClosePin(int pinNumber)
    {
    }

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => HasPullUps || mode != PinMode.InputPullUp;

    protected override PinMode GetPinMode(int pinNumber) => _modes[pinNumber];

    protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue) => SetPinMode(pinNumber, mode);

    protected override void SetPinMode(int pinNumber, PinMode mode) => (_modes[pinNumber], _high[pinNumber]) = (mode, false);

    protected override PinValue Read(int pinNumber) => PinValue.High;

    protected override void Write(int pinNumber, PinValue value)
    {
        if (pinNumber == Clock && value == PinValue.High && Level(Clock) == '0' && Level(ChipSelect) == '0')
        {
            for (int line = 0; line < _traces.Length; line++)
            {
                _traces[line].Append(Level(line));
            }
        }

        _high[pinNumber] = value == PinValue.High;
    }

    protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw new NotSupportedException();

    protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
        throw new NotSupportedException();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw new NotSupportedException();

    private char Level(int pin) => _modes[pin] != PinMode.Output ? 'z' : _high[pin] ? '1' : '0';
}
