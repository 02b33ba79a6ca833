using System;
using System.Collections.Generic;
using System.Collections.ObjectModel;
using System.Linq;

namespace Iot.Device.WinbondFlash;

/// <summary>Opens a part that is named at run time, as on a command line or in a configuration file.</summary>
public static class SpiFlashParts
{
    /// <summary>The parts that have a class of their own, such as W25Q128JV.</summary>
    public static IReadOnlyList<string> Names { get; } = NameCollector.Collect();

    /// <summary>Opens the chip as the constructor of the part's class does, and takes over the bus.</summary>
    /// <param name="part">One of <see cref="Names"/>, in any letter case.</param>
    /// <param name="bus">The way to the chip. If this throws, it stays the caller's.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <returns>A plain <see cref="SpiFlash"/> that has the part's name, features and times.</returns>
    /// <exception cref="ArgumentException">There is no such part. Nothing was sent.</exception>
    /// <exception cref="FlashIdException">The chip has another ID.</exception>
    public static SpiFlash Open(string part, IFlashBus bus, SpiFlashOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(part);
        string name = Names.FirstOrDefault(each => each.Equals(part, StringComparison.OrdinalIgnoreCase))
            ?? throw new ArgumentException(
                $"The driver has no part '{part}'. Choose from {string.Join(", ", Names)}.", nameof(part));
        return new SpiFlash(name, bus, options);
    }

    /// <summary>A query that no row answers, so that each one shows its name.</summary>
    private sealed class NameCollector(List<string> names) : PartQuery(null)
    {
        public static ReadOnlyCollection<string> Collect()
        {
            List<string> names = [];
            PartTable.Find(new NameCollector(names));
            return names.AsReadOnly();
        }

        public override bool Is(string name)
        {
            names.Add(name);
            return false;
        }
    }
}
