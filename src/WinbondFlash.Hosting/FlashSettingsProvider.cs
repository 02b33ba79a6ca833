using System.Collections.Immutable;
using System.Globalization;
using Iot.Device.WinbondFlash.Storage;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Primitives;
using Values = System.Collections.Immutable.ImmutableDictionary<
    string, Iot.Device.WinbondFlash.Hosting.FlashSettingsProvider.Value>;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>A copy of the settings as text, which follows their changes.</summary>
internal sealed class FlashSettingsProvider : IConfigurationProvider, IDisposable
{
    private const string LostNamePrefix = "?damaged-";
    private const int MostReadings = 4;

    private static readonly Values s_none =
        ImmutableDictionary.Create<string, Value>(StringComparer.OrdinalIgnoreCase);

    private readonly SettingsStore _settings;
    private readonly object _loading = new();
    private volatile Values _values = s_none;
    private CancellationTokenSource _reload = new();

    public FlashSettingsProvider(SettingsStore settings)
    {
        _settings = settings;
        settings.Changed += OnChanged;
    }

    public bool TryGet(string key, out string? value)
    {
        Values values = _values;
        if (values.TryGetValue(key, out Value? found))
        {
            value = found.Fault is null ? found.Text : throw found.Fault;
            return true;
        }

        // If damage took a name, only the store can tell whether it was this one. It throws if so.
        if (values.ContainsKey(LostNamePrefix))
        {
            _ = _settings.GetValue(key);
        }

        value = null;
        return false;
    }

    public void Set(string key, string? value)
    {
        lock (_loading)
        {
            _values = _values.SetItem(key, new Value(key, value));
        }
    }

    public IChangeToken GetReloadToken() => new CancellationChangeToken(Volatile.Read(ref _reload).Token);

    public void Load() => Refresh();

    public IEnumerable<string> GetChildKeys(IEnumerable<string> earlierKeys, string? parentPath)
    {
        string prefix = parentPath is null ? "" : parentPath + ConfigurationPath.KeyDelimiter;

        // An array is bound in the order of its keys, so 10 must follow 9.
        return _values.Keys
            .Where(key => key != LostNamePrefix && key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            .Select(key => key[prefix.Length..].Split(ConfigurationPath.KeyDelimiter)[0])
            .Concat(earlierKeys)
            .OrderBy(key => int.TryParse(key, CultureInfo.InvariantCulture, out int index) ? index : long.MaxValue)
            .ThenBy(key => key, StringComparer.OrdinalIgnoreCase);
    }

    public void Dispose() => _settings.Changed -= OnChanged;

    private static string? ToText(object value) => value switch
    {
        byte[] bytes => Convert.ToBase64String(bytes),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static bool AreEqual(Values one, Values other) =>
        one.Count == other.Count
        && one.All(pair => other.TryGetValue(pair.Key, out Value? value) && value.Says(pair.Value));

    private static Value Merge(Value first, Value second) =>
        first.Fault is not null || first.Says(second) ? first
        : second.Fault is not null ? second
        : new Value(first.Name, null, new InvalidOperationException(
            $"The settings \"{first.Name}\" and \"{second.Name}\" are one key, since configuration ignores case, "
            + "and their values differ. Remove one of them."));

    private void OnChanged(object? sender, EventArgs e)
    {
        if (Refresh())
        {
            Interlocked.Exchange(ref _reload, new CancellationTokenSource()).Cancel();
        }
    }

    /// <summary>Reads the settings anew, and tells whether they have changed.</summary>
    private bool Refresh()
    {
        lock (_loading)
        {
            // Another thread's batch may land within a reading. Two readings that agree show all or none of it.
            Values earlier = _values;
            Values latest = ReadAll();
            for (int readings = 1; readings < MostReadings && !AreEqual(earlier, latest); readings++)
            {
                (earlier, latest) = (latest, ReadAll());
            }

            bool hasChanged = !AreEqual(_values, latest);
            _values = latest;
            return hasChanged;
        }
    }

    private Values ReadAll()
    {
        Values.Builder values = s_none.ToBuilder();
        foreach (Value value in _settings.GetNames().Select(Read).OfType<Value>())
        {
            values[value.Name] = values.TryGetValue(value.Name, out Value? twin) ? Merge(twin, value) : value;
        }

        return values.ToImmutable();
    }

    /// <summary>Null for a setting that was removed meanwhile. All whose names are lost share one key.</summary>
    private Value? Read(string name)
    {
        try
        {
            return _settings.GetValue(name) is { } value ? new Value(name, ToText(value)) : null;
        }
        catch (StorageException e) when (e.Error is StorageError.Damaged or StorageError.NewerVersion)
        {
            string key = name.StartsWith(LostNamePrefix, StringComparison.Ordinal) ? LostNamePrefix : name;
            return new Value(key, null, e);
        }
    }

    /// <summary>The text of a setting, or the exception that reading its key throws.</summary>
    internal sealed record Value(string Name, string? Text, Exception? Fault = null)
    {
        public bool Says(Value other) => Text == other.Text && (Fault is null) == (other.Fault is null);
    }
}
