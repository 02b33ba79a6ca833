namespace WinbondFlash.Interop.Tests;

/// <summary>Frames as the datasheets write them: lanes such as "1-4-4" for opcode, address and data, and bytes in hex.</summary>
internal static class Frames
{
    public static FlashFrame Sending(string lanes, string header, byte[] data = null, int dummyBytes = 0)
    {
        byte[] bytes = Hex(header);
        return new FlashFrame
        {
            Header = bytes,
            HeaderLength = bytes.Length,
            OpcodeLanes = lanes[0] - '0',
            AddressLanes = lanes[2] - '0',
            DataLanes = lanes[4] - '0',
            DummyBytes = dummyBytes,
            Data = data,
            Count = data?.Length ?? 0,
        };
    }

    public static FlashFrame Reading(string lanes, string header, int count, int dummyBytes = 0)
    {
        FlashFrame frame = Sending(lanes, header, new byte[count], dummyBytes);
        frame.IsRead = true;
        return frame;
    }

    public static void Send(this IFlashBus bus, string lanes, string header, byte[] data = null, int dummyBytes = 0) =>
        bus.Transfer(Sending(lanes, header, data, dummyBytes));

    public static byte[] Read(this IFlashBus bus, string lanes, string header, int count, int dummyBytes = 0)
    {
        FlashFrame frame = Reading(lanes, header, count, dummyBytes);
        bus.Transfer(frame);
        return frame.Data;
    }

    public static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", ""));

    public static byte[] Noise(int length, int seed = 1)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }
}
