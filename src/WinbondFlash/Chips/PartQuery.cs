using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>One search of the <see cref="PartTable"/>: for a name, or for what a chip says of itself.</summary>
    /// <remarks>
    /// The table is a switch whose rows ask <c>Is</c>, so that a board allocates only the row that it needs.
    /// </remarks>
    internal class PartQuery : IPartLookup
    {
        private readonly string? _name;
        private int _id;
        private Generation _generation;
        private Factory? _factory;

        /// <param name="name">The part that the caller named, or null to detect it.</param>
        public PartQuery(string? name) => _name = name;

        public delegate SpiFlash Factory(Session session);

        public Part? FindNamed() => _name == null
            ? null
            : PartTable.Find(this) ?? throw new NotSupportedException($"The table of parts has no {_name}.");

        public Part? Find(int id, Generation generation)
        {
            _id = id;
            _generation = generation;
            return PartTable.WithOwnId(this);
        }

        /// <summary>Asks for a row that is found by its name.</summary>
        public virtual bool Is(string name) => name == _name;

        /// <summary>Asks for a row that is found by detection.</summary>
        public bool Is(int id, Generation generation) => id == _id && generation == _generation;

        /// <summary>Asks for a row that is found both ways.</summary>
        public bool Is(string name, int id, Generation generation) =>
            _id == 0 ? Is(name) : id == _id && generation == _generation;

        /// <summary>Notes the class of the row that was found.</summary>
        public Part As(Factory factory, Part row)
        {
            _factory = factory;
            return row;
        }

        /// <summary>
        /// Makes the class of the row that was found. That holds also if probes then showed an older chip: programs
        /// cast a W25Q80DV to <see cref="W25Q80JV"/>.
        /// </summary>
        public SpiFlash Create(Session session) => _factory == null ? new SpiFlash(session) : _factory(session);
    }
}
