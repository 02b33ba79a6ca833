using System.Net.Sockets;

namespace WinbondFlash.Cli;

/// <summary>A serprog programmer on the network, such as 'wbflash serve'.</summary>
internal sealed class TcpProgrammer(string host, int port) : Device
{
    private static readonly TimeSpan s_connectTimeout = TimeSpan.FromSeconds(5);

    public override IFlashBus OpenBus(int clockFrequency)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            socket.ConnectAsync(host, port).WaitAsync(s_connectTimeout).GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is SocketException or TimeoutException)
        {
            socket.Dispose();
            throw new IOException($"Cannot connect to {this}: {e.Message.TrimEnd('.')}. Check the host and the port, and that the programmer is running.", e);
        }

        return new SerprogBus(new NetworkStream(socket, ownsSocket: true), clockFrequency);
    }

    public override string ToString() => host.Contains(':', StringComparison.Ordinal) ? $"serprog:[{host}]:{port}" : $"serprog:{host}:{port}";
}
