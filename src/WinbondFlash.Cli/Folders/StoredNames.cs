using System.Text;
using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>
/// Finds stored files by the name that the user means. The store compares bytes, and a name may be stored or typed
/// with "./" in it, or with its accents apart from their letters. The spelling as typed always comes first.
/// </summary>
internal static partial class StoredNames
{
    private static readonly Comparer<byte[]> s_byBytes = Comparer<byte[]>.Create((a, b) => a.SequenceCompareTo(b));

    /// <summary>The spelling under which a new file is stored.</summary>
    public static string Normal(string name) => Composition.Compose(DotFolder().Replace(name, ""));

    /// <summary>The stored name of one file, or null if there is none.</summary>
    public static string? Find(FileStore store, string typed)
    {
        string normal = Normal(typed);
        return new[] { typed, normal }.FirstOrDefault(store.Exists)
            ?? store.GetNames().FirstOrDefault(name => Normal(name) == normal);
    }

    /// <summary>
    /// The files whose names start with a prefix, in the store's order, each with the rest of its name.
    /// </summary>
    public static (FileEntry File, string Below)[] From(FileStore store, string prefix)
    {
        string normal = Normal(prefix);
        string? Below(string name) =>
            name.StartsWith(prefix, StringComparison.Ordinal) ? name[prefix.Length..]
                : normal != "" && Normal(name).StartsWith(normal, StringComparison.Ordinal)
                    ? Normal(name)[normal.Length..]
                : null;

        return
        [
            .. store.List()
                .Select(file => (File: file, Below: Below(file.Name)!))
                .Where(each => each.Below is not null)
                .OrderBy(each => Encoding.UTF8.GetBytes(each.File.Name), s_byBytes),
        ];
    }

    [GeneratedRegex(@"(?<=\A|/)\./+")]
    private static partial Regex DotFolder();
}
