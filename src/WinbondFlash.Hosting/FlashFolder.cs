using System.Collections;
using Iot.Device.WinbondFlash.Storage;
using Microsoft.Extensions.FileProviders;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>The names that begin with a path, up to their next slash. They are read when they are listed.</summary>
/// <param name="files">The store.</param>
/// <param name="path">Empty, or with a slash at its end.</param>
internal sealed class FlashFolder(FileStore files, string path) : IDirectoryContents, IFileInfo
{
    public bool Exists => true;

    public bool IsDirectory => true;

    public string Name => path.TrimEnd('/').Split('/')[^1];

    public long Length => -1;

    public string? PhysicalPath => null;

    /// <summary>That of its newest file.</summary>
    public DateTimeOffset LastModified { get; private init; }

    public static bool IsDots(string segment) => segment is "." or "..";

    public Stream CreateReadStream() => throw new InvalidOperationException($"\"{path}\" is a folder.");

    public IEnumerator<IFileInfo> GetEnumerator() => files.List(path)
        .Where(entry => !entry.IsDamaged)
        .GroupBy(entry => entry.Name[path.Length..].Split('/')[0])
        .Where(child => child.Key != "" && !IsDots(child.Key))
        .OrderBy(child => child.Key, StringComparer.Ordinal)
        .Select(Describe)
        .GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private IFileInfo Describe(IGrouping<string, FileEntry> child) =>
        child.FirstOrDefault(entry => entry.Name == path + child.Key) is { } file
            ? new FlashFile(files, file, file.LastWriteTimeUtc)
            : new FlashFolder(files, path + child.Key + "/")
            {
                LastModified = child.Max(entry => entry.LastWriteTimeUtc),
            };
}
