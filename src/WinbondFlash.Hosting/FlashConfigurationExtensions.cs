using Iot.Device.WinbondFlash.Storage;
using Microsoft.Extensions.Configuration;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>Makes a <see cref="SettingsStore"/> a source of configuration.</summary>
public static class FlashConfigurationExtensions
{
    /// <summary>
    /// Adds each setting as the key of its name, such as "Wifi:Ssid", in any letter case. Numbers are given in the
    /// invariant culture, and bytes as Base64. A change through <paramref name="settings"/> reloads them all before it
    /// returns, so IOptionsMonitor sees it. Setting a key of the configuration writes nothing to the flash.
    /// </summary>
    /// <remarks>
    /// A key that has no sure value throws when it is read, and leaves the others usable. A damaged setting throws
    /// <see cref="StorageException"/>. Settings whose names differ only in case, and whose values differ, throw
    /// <see cref="InvalidOperationException"/>.
    /// </remarks>
    /// <param name="builder">Sources that are added to it later override this one.</param>
    /// <param name="settings">It must stay usable for as long as the configuration does.</param>
    /// <returns><paramref name="builder"/>.</returns>
    public static IConfigurationBuilder AddFlashSettings(this IConfigurationBuilder builder, SettingsStore settings)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(settings);
        return builder.Add(new Source(settings));
    }

    private sealed class Source(SettingsStore settings) : IConfigurationSource
    {
        public IConfigurationProvider Build(IConfigurationBuilder builder) => new FlashSettingsProvider(settings);
    }
}
