using System.Collections;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>One search of <see cref="WinbondParts"/> for a name. It notes each name that it comes across.</summary>
    internal sealed class PartQuery
    {
        private readonly ArrayList _seen = new ArrayList();

        public PartQuery(string name) => Name = name;

        public string Name { get; }

        public string[] Seen
        {
            get
            {
                string[] names = new string[_seen.Count];
                _seen.CopyTo(names);
                return names;
            }
        }

        public bool Is(string name)
        {
            _seen.Add(name);
            return name == Name;
        }
    }
}
