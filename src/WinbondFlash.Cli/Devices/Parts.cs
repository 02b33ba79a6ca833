namespace WinbondFlash.Cli;

/// <summary>Opens the driver, by detection or as the part that --part names.</summary>
internal static class Parts
{
    /// <summary>Whether an ID is that of a Winbond NAND chip, for which no part can stand.</summary>
    public static bool IsNand(int jedecId) => jedecId is >= 0xEFA000 and <= 0xEFFFFF;

    /// <summary>Takes over <paramref name="bus"/>, also if this fails.</summary>
    public static SpiFlash Open(string? part, IFlashBus bus, IFlashClock? time, Action<string> warn)
    {
        try
        {
            return part is null ? SpiFlash.Detect(bus, new() { Clock = time }) : OpenAs(part, bus, time, warn);
        }
        catch
        {
            bus.Dispose();
            throw;
        }
    }

    private static SpiFlash OpenAs(string part, IFlashBus bus, IFlashClock? time, Action<string> warn)
    {
        try
        {
            return SpiFlashParts.Open(part, bus, new() { Clock = time });
        }
        catch (FlashIdException e) when (!IsNand(e.JedecId))
        {
            warn(
                $"The chip's JEDEC ID, {e.JedecId:X6}, is not that of a {part}. It is driven as one; "
                + "if it is smaller, addresses wrap around.");
            return SpiFlashParts.Open(part, bus, new() { Clock = time, AcceptAnyId = true });
        }
    }
}
