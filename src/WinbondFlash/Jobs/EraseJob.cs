namespace Iot.Device.WinbondFlash
{
    /// <summary>Erases whole sectors with the quickest instructions that stay inside them.</summary>
    internal sealed class EraseJob : Job
    {
        public EraseJob(Session session)
            : base(session)
        {
        }

        public override bool Step(bool stop)
        {
            int address = Done = Position;
            if (address == End || stop)
            {
                return false;
            }

            // A chip erase cannot be suspended, followed or stopped.
            Work erase = _change == Change.EraseChip ? Work.ChipErase
                : ErasePlanner.Next(_link.Part, address, End, _change == Change.Erase ? Work.ChipErase : Work.Block64Erase);
            Position = address + _link.Part.SizeOf(erase);
            if (StartErase(erase, address))
            {
                MustCheckPresence = true;
            }
            else
            {
                _session.Guard.Admit(address, Position);
                Verify(address, null, 0, Position - address, new byte[Part.SectorSize]);
            }

            return true;
        }
    }
}
