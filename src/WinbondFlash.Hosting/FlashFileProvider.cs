using Iot.Device.WinbondFlash.Storage;
using Microsoft.Extensions.FileProviders;
using Microsoft.Extensions.Primitives;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>
/// Shows the files of a <see cref="FileStore"/> whose names begin with a prefix, with slashes as folders. Names are
/// case-sensitive. It is safe to use from several threads.
/// </summary>
/// <remarks>
/// Keep one instance: it remembers what it has shown, so that a web server never takes a changed file for unchanged.
/// </remarks>
public sealed class FlashFileProvider : IFileProvider
{
    private readonly FileStore _files;
    private readonly string _prefix;
    private readonly FileTimes _times;

    /// <summary>Notes the files that there are, which reads one block of each file in the store.</summary>
    /// <param name="files">It must stay usable for as long as this provider is.</param>
    /// <param name="prefix">The folder that is the root, such as "www/" or "www". With "", all files are shown.</param>
    public FlashFileProvider(FileStore files, string prefix = "")
    {
        ArgumentNullException.ThrowIfNull(files);
        ArgumentNullException.ThrowIfNull(prefix);
        _files = files;
        _prefix = AsFolder(prefix);
        _times = new FileTimes(files, _prefix);
    }

    /// <summary>Looks a file up. One that was written within this second is reported when the second is over.</summary>
    /// <param name="subpath">Relative to the prefix, with or without a leading slash.</param>
    /// <returns>
    /// A file that does not exist for a folder, a path with "." or "..", and a name that is missing or impossible.
    /// Otherwise the file's length and time. If that time is unknown, or no later than an earlier version's, a date
    /// after 2100 that depends on the content takes its place. Opening it throws <see cref="IOException"/> if the file
    /// has changed since.
    /// </returns>
    /// <exception cref="StorageException">The file is damaged.</exception>
    public IFileInfo GetFileInfo(string subpath)
    {
        try
        {
            return NameOf(subpath) is { } name && _files.Exists(name)
                ? _times.Describe(name)
                : new NotFoundFileInfo(subpath);
        }
        catch (FileNotFoundException)
        {
            // It was deleted meanwhile.
            return new NotFoundFileInfo(subpath);
        }
    }

    /// <summary>Lists a folder, which reads one block of each file in the store. Times are given as stored.</summary>
    /// <param name="subpath">Relative to the prefix. With "" or "/", the root, which always exists.</param>
    /// <returns>Its files and folders, by name. A folder exists if it has a file, and no file has its name.</returns>
    public IDirectoryContents GetDirectoryContents(string subpath)
    {
        // UseDefaultFiles asks this of every request, so a file is answered without a listing.
        if (NameOf(subpath) is not { } name || (name != _prefix && _files.Exists(name)))
        {
            return NotFoundDirectoryContents.Singleton;
        }

        var folder = new FlashFolder(_files, AsFolder(name));
        return name == _prefix || _files.List(AsFolder(name)).Any() ? folder : NotFoundDirectoryContents.Singleton;
    }

    /// <summary>Returns a token that never fires, since a <see cref="FileStore"/> does not announce changes.</summary>
    public IChangeToken Watch(string filter) => NullChangeToken.Singleton;

    private static string AsFolder(string name) => name is "" or [.., '/'] ? name : name + "/";

    private string? NameOf(string? subpath) =>
        subpath?.TrimStart('/') is { Length: <= FileStore.MaxNameLength } path
        && !path.Split('/').Any(FlashFolder.IsDots)
            ? _prefix + path
            : null;
}
