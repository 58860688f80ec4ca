package cli

import (
	"context"

	"github.com/qopt/qopt"
)

func applySettings(session *qopt.Session, settings []string) error {
	for _, setting := range settings {
		name, value, err := splitSetting(setting)
		if err != nil {
			return err
		}
		if err := session.Set(name, value); err != nil {
			return asUsage(err)
		}
	}
	return nil
}

// newDatabase returns an empty database with the program's own additions.
func (a *app) newDatabase() (*qopt.Database, error) {
	db := qopt.New()
	if a.setup == nil {
		return db, nil
	}
	return db, a.setup(db)
}

// openDatabase loads the sources. It first tries the settings, so that a typing error costs no load.
func (a *app) openDatabase(ctx context.Context, f *databaseFlags) (*qopt.Database, error) {
	db, err := a.newDatabase()
	if err != nil {
		return nil, err
	}
	if err := applySettings(db.NewSession(qopt.SessionOptions{}), f.settings); err != nil {
		return nil, err
	}
	return db, a.load(ctx, db, f.sources, f.load)
}

func (a *app) load(ctx context.Context, db *qopt.Database, sources []string, options qopt.LoadOptions) error {
	options.Notices = a.printNotice
	for _, source := range sources {
		if err := db.Load(ctx, source, options); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) newSession(db *qopt.Database, settings []string) (*qopt.Session, error) {
	session := db.NewSession(qopt.SessionOptions{Notices: a.printNotice})
	return session, applySettings(session, settings)
}

func (a *app) openSession(ctx context.Context, f *databaseFlags) (*qopt.Session, error) {
	db, err := a.openDatabase(ctx, f)
	if err != nil {
		return nil, err
	}
	return a.newSession(db, f.settings)
}
