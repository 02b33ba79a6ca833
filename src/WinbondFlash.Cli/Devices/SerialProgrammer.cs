using System.IO.Ports;

namespace WinbondFlash.Cli;

/// <summary>A serprog programmer on a serial port, such as a Raspberry Pi Pico or an Arduino.</summary>
internal sealed class SerialProgrammer(string name, int baudRate) : Device
{
    public const int DefaultBaudRate = 115_200;

    private SerialPort? _port;

    public override IFlashBus OpenBus(int clockFrequency)
    {
        _port?.Dispose();
        _port = new SerialPort(name, baudRate) { ReadBufferSize = 128 * Numbers.KiB };
        try
        {
            _port.Open();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            throw new IOException($"Cannot open {name}: {Explain(e)}", e);
        }

        try
        {
            // Programmers with a USB stack of their own stay silent until DTR is raised.
            _port.DtrEnable = true;
        }
        catch (IOException)
        {
            // A pseudo-terminal has no modem lines.
        }

        return new SerprogBus(_port.BaseStream, clockFrequency);
    }

    protected override void Release() => _port?.Dispose();

    public override string ToString() => baudRate == DefaultBaudRate ? $"serprog:{name}" : $"serprog:{name}:{baudRate}";

    // On Unix, SerialPort reports every failure to open as a refusal of access.
    private string Explain(Exception e) =>
        e is FileNotFoundException || (!OperatingSystem.IsWindows() && !Path.Exists(name))
            ? "there is no such port. Plug the programmer in, and check the port's name."
            : e is UnauthorizedAccessException
                ? "permission denied, or another program has it open. Close that program; on Linux, run 'sudo usermod -aG dialout $USER' and log in again."
                : $"{e.Message.TrimEnd('.')}. Check that it is a serial port, and that it can run at {baudRate} baud.";
}
