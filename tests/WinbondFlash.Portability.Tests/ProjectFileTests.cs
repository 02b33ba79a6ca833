using System.Text.RegularExpressions;
using System.Xml.Linq;
using Mono.Cecil;

namespace WinbondFlash.Portability.Tests;

/// <summary>The .nfproj files need nanoFramework's project system, so these tests keep them in step with what is compiled here.</summary>
public class ProjectFileTests
{
    private const string UpdateVariable = "WBFLASH_UPDATE_NFPROJ";
    private const string SolutionFolder = "src/WinbondFlash.Nano/Projects";

    public static TheoryData<string> Projects => [.. NanoBuild.Projects.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_nfproj_lists_the_files_that_are_compiled_here(string assembly)
    {
        string[] compiled = [.. NanoBuild.Sources(assembly).Select(file => Relative(Folder(assembly), file)).Order(StringComparer.Ordinal)];
        if (Environment.GetEnvironmentVariable(UpdateVariable) == "1")
        {
            RewriteSources(assembly, compiled);
        }

        string[] listed = [.. Elements(ProjectFile(assembly), "Compile").Select(item => Value(item, "Include")).Order(StringComparer.Ordinal)];

        Assert.True(
            compiled.SequenceEqual(listed),
            $"{assembly}.nfproj lacks [{string.Join(", ", compiled.Except(listed))}] and should not have [{string.Join(", ", listed.Except(compiled))}]. " +
            $"To rewrite it: dotnet test tests/WinbondFlash.Portability.Tests -e {UpdateVariable}=1");
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_nfproj_has_each_assembly_and_version_that_is_compiled_against_here(string assembly)
    {
        Dictionary<string, string> packages = Packages(assembly);
        string[] projects = [.. Elements(ProjectFile(assembly), "ProjectReference").Select(item => Absolute(Folder(assembly), Value(item, "Include")))];

        Assert.All(NanoBuild.Read(assembly).AssemblyReferences, (AssemblyNameReference reference) =>
        {
            if (NanoBuild.Projects.ContainsKey(reference.Name))
            {
                Assert.Contains(ProjectFile(reference.Name), projects);
            }
            else
            {
                Assert.Equal(reference.Version.ToString(3), packages.GetValueOrDefault(PackageOf(reference.Name)));
            }
        });
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_references_point_into_the_packages_that_are_restored(string assembly)
    {
        IEnumerable<string> restored = Packages(assembly).Select(package => Absolute(Needs.RepoRoot, $"{SolutionFolder}/packages/{package.Key}.{package.Value}/lib"));
        IEnumerable<string> referenced = Elements(ProjectFile(assembly), "HintPath").Select(path => Path.GetDirectoryName(Absolute(Folder(assembly), path.Value)));

        Assert.Equal(restored.Order(), referenced.Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_nfproj_restores_the_packages_and_versions_that_are_named_here(string assembly) =>
        Assert.Equal(NanoBuild.Packages(assembly), Packages(assembly));

    [Fact]
    public void The_solution_holds_every_project()
    {
        string folder = Absolute(Needs.RepoRoot, SolutionFolder);
        string solution = File.ReadAllText(Path.Combine(folder, "WinbondFlash.nanoFramework.sln"));

        Assert.All(NanoBuild.Projects.Keys, assembly => Assert.Contains($"\"{Relative(folder, ProjectFile(assembly))}\"", solution));
    }

    [Theory]
    [InlineData("WinbondFlash")]
    [InlineData("WinbondFlash.Storage")]
    [InlineData("WinbondFlash.Named")]
    [InlineData("WinbondFlash.Simulation")]
    public void A_library_has_the_version_of_its_package(string assembly) =>
        Assert.Equal(
            Elements(Path.Combine(Needs.RepoRoot, "Directory.Build.props"), "Version").Single().Value,
            NanoBuild.Read(assembly).Assembly.Name.Version.ToString(3));

    private static void RewriteSources(string assembly, string[] files)
    {
        // A file from outside the project's folder is shown under its place in the sources.
        static string Item(string file) => file.StartsWith("..", StringComparison.Ordinal)
            ? $"    <Compile Include=\"{file}\" Link=\"{file.TrimStart('.', '\\').Split('\\', 2)[1]}\" />\n"
            : $"    <Compile Include=\"{file}\" />\n";

        string text = File.ReadAllText(ProjectFile(assembly));
        text = Regex.Replace(text, "(?<=<ItemGroup Label=\"Sources\">\n).*?(?=  </ItemGroup>)", _ => string.Concat(files.Select(Item)), RegexOptions.Singleline);
        File.WriteAllText(ProjectFile(assembly), text);
    }

    private static string PackageOf(string assembly) =>
        assembly == "mscorlib" ? "nanoFramework.CoreLibrary" : assembly.StartsWith("System.", StringComparison.Ordinal) ? "nanoFramework." + assembly : assembly;

    private static Dictionary<string, string> Packages(string assembly) =>
        Elements(Path.Combine(Folder(assembly), "packages.config"), "package").ToDictionary(item => Value(item, "id"), item => Value(item, "version"));

    private static IEnumerable<XElement> Elements(string file, string name) => XDocument.Load(file).Descendants().Where(element => element.Name.LocalName == name);

    private static string Value(XElement element, string attribute) => (string)element.Attribute(attribute);

    private static string Folder(string assembly) => Absolute(Needs.RepoRoot, NanoBuild.Projects[assembly]);

    private static string ProjectFile(string assembly) => Path.Combine(Folder(assembly), assembly + ".nfproj");

    private static string Absolute(string folder, string path) => Path.GetFullPath(path.Replace('\\', '/'), folder);

    private static string Relative(string folder, string path) => Path.GetRelativePath(folder, path).Replace('/', '\\');
}
