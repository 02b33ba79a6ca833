using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>The library's messages advise its methods. A user of the tool needs the commands.</summary>
internal static class Advice
{
    public static string AsCommands(StorageException e) => e.Message
        .Replace("call FlashVolume.Repair", "run 'wbflash volume repair'", StringComparison.Ordinal)
        .Replace("FlashVolume.Repair has been called", "'wbflash volume repair' has run", StringComparison.Ordinal)
        .Replace("FlashVolume.Grow", "'wbflash volume grow'", StringComparison.Ordinal)
        .Replace("Resize or Remove another", "Resize or remove another", StringComparison.Ordinal);
}
